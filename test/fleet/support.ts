import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkout } from '../support/requirements';
import { config } from '../support/scenario';
import { startSshHosts } from '../support/sshd';
import { temporaryDirectory } from '../support/temporary';
import { zipBytes } from '../support/zip';

/** The files of a module in the Ivy repository `repo`. Each artifact is `type` or `type:classifier`, with its files. */
export function published(name, revision, artifacts, more = '') {
  const folder = `repo/acme/${name}/${revision}`;
  const listed = Object.entries(artifacts).map(([key, files]) => {
    const [type, classifier] = key.split(':');
    return {
      element: `<artifact name="${type}" type="${type}" ext="zip"${classifier ? ` e:classifier="${classifier}"` : ''}/>`,
      file: [`${folder}/${type}-${revision}${classifier ? `-${classifier}` : ''}.zip`, zipBytes(files)],
    };
  });
  return {
    [`${folder}/ivy-${revision}.xml`]: `<ivy-module version="2.0" xmlns:e="http://ant.apache.org/ivy/extra">
      <info organisation="acme" module="${name}" revision="${revision}"/>
      <publications>${listed.map(({ element }) => element).join('')}</publications>${more}</ivy-module>`,
    ...Object.fromEntries(listed.map(({ file }) => file)),
  };
}

/** Files that a released Stowline wrote, but for its own code. They are never made again. */
export function frozen(name) {
  const files = JSON.parse(readFileSync(join(__dirname, 'frozen', `${name}.json`), 'utf8'));
  return Object.fromEntries(
    Object.entries(files).map(([path, file]) => [path, file.base64 ? Buffer.from(file.base64, 'base64') : file]),
  );
}

/** `.ci/run` fetches it. */
export const oldNode = join(checkout, 'node_modules/.cache/node-18/bin/node');

/** A login script after which `node` is the old one. */
export const withOldNode = `PATH='${dirname(oldNode)}':/usr/bin:/bin`;

let installations = 0;

/** Real hosts for the tests of one file. */
export function useHosts(names) {
  const estate = {
    hosts: {},
    sshConfig: '',
    /** The folder in each host's home; a test that calls `renew` starts on hosts with nothing installed. */
    folder: '',
    renew() {
      estate.folder = `it's a $(site) [${++installations}]`;
    },
    path: (name, ...segments) => join(estate.hosts[name].home, estate.folder, ...segments),
    read: (name, path) => (existsSync(estate.path(name, path)) ? readFileSync(estate.path(name, path), 'utf8') : null),
    /** A config whose one environment is `environment`. */
    config: (environment, { fleet = '', fields = '', imports = '' } = {}) =>
      config(
        `${fields} fleet: { sshOptions: ['-F', ${JSON.stringify(estate.sshConfig)}],
          installation: ${JSON.stringify(`~/${estate.folder}`)}, environments: { live: { ${environment} } }, ${fleet} }`,
        imports,
      ),
  };
  beforeAll(async () => Object.assign(estate, await startSshHosts(temporaryDirectory(), names)));
  beforeEach(estate.renew);
  afterAll(() => estate.stop?.());
  return estate;
}

export function statesOf({ json }) {
  return Object.fromEntries(json.hosts.map(({ name, state }) => [name, state]));
}

export function codesOf({ json }) {
  return json.errors?.map(({ code }) => code);
}

export async function until(isMet) {
  for (let tries = 0; !isMet(); tries++) {
    if (tries > 3000) throw new Error(`Still not so: ${isMet}`);
    await sleep(20);
  }
}

/** A line to a host that can be cut: by `cut()`, or once `limit` bytes have gone towards the host. */
export async function startWire(estate, name) {
  const sockets = new Set();
  const cut = () => {
    for (const socket of sockets) socket.destroy();
  };
  const server = createServer((client) => {
    const host = connect(estate.hosts[name].port, '127.0.0.1');
    for (const socket of [client, host]) sockets.add(socket.on('error', () => {}));
    client.pipe(host).pipe(client);
    client.on('data', () => client.bytesRead > wire.limit && cut());
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  server.unref();
  const wire = { port: server.address().port, limit: Number.POSITIVE_INFINITY, cut, close: () => server.close() };
  estate.trust(wire.port, estate.hosts[name]);
  return wire;
}
