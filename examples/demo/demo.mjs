// The life of one installation, in a scratch copy of this folder. Each outcome is checked.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

const command = join(import.meta.dirname, '../../dist/deploy.js');
const port = await freePort();
const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'stowline-demo-')));
const env = { ...process.env, SHOP_PORT: String(port), STOWLINE_HOME: join(scratch, '.stowline') };
const installed = (path) => join(scratch, 'host/shop', path);

function tell(text) {
  console.log(`\n# ${text}`);
}

function show(output) {
  if (output.trim())
    console.log(
      output
        .trimEnd()
        .replaceAll(scratch + sep, '')
        .replace(/^(?=.)/gm, '  '),
    );
}

function spawnDeploy(folder, line) {
  return spawnSync(process.execPath, [command, ...line.split(' ')], {
    cwd: join(scratch, folder),
    env,
    encoding: 'utf8',
  });
}

function deploy(folder, line, expectedStatus = 0) {
  console.log(`${folder === '.' ? '' : `${folder} `}$ deploy ${line}`);
  const { status, stdout, stderr } = spawnDeploy(folder, line);
  show(stderr + stdout);
  assert.ok(status === expectedStatus, `'deploy ${line}' exited with ${status}, not ${expectedStatus}.`);
  return stdout;
}

async function visit(path, expected) {
  const url = `http://127.0.0.1:${port}${path}`;
  console.log(`GET ${url}`);
  const answer = await fetch(url, { headers: { connection: 'close' } }).then(
    (response) => response.text(),
    () => 'No answer.',
  );
  show(answer);
  assert.equal(answer.trim(), expected);
}

function release(version) {
  deploy('.', `publish components --to repo -P version=${version}`);
  deploy('.', `assemble assembly --to repo -P version=${version}`);
}

async function demo() {
  tell('Publish two components, and an assembly that names them.');
  release('1.0.0');

  tell('Deploy it. The server starts, and must pass its health check.');
  deploy('host', 'deploy');
  await visit('/', 'Hello! This is the shop, version 1.0.0.');
  await visit('/sale.txt', 'Hello! The winter sale is on.');

  tell('Stop it, and start it again.');
  deploy('host', 'stop');
  await visit('/', 'No answer.');
  deploy('host', 'start');

  tell('Someone edits the greeting in shop/conf/server.properties. The listing shows the drift, and exits with 3.');
  const conf = installed('conf/server.properties');
  writeFileSync(conf, readFileSync(conf, 'utf8').replace('greeting=Hello', 'greeting=Welcome'));
  assert.match(deploy('host', 'listing --check', 3), /M .*server\.properties/);

  tell('Release 1.1.0, which changes one page and drops the other. The plan shows that and touches nothing.');
  release('1.1.0');
  deploy('host', 'compare com.example:shop:1.0.0 com.example:shop:1.1.0');
  assert.match(deploy('host', 'plan'), /sale\.txt/);
  assert.ok(existsSync(installed('site/sale.txt')), 'The plan removed a file.');

  tell('Upgrade. The obsolete page is removed, and the edited greeting is kept.');
  deploy('host', 'deploy');
  await visit('/', 'Welcome! This is the shop, version 1.1.0.');
  await visit('/sale.txt', 'No such page.');

  tell('Roll back.');
  deploy('host', 'rollback');
  await visit('/', 'Welcome! This is the shop, version 1.0.0.');
  await visit('/sale.txt', 'Welcome! The winter sale is on.');

  tell('Undeploy. The server stops, and all goes but the file that was edited.');
  deploy('host', 'undeploy');
  await visit('/', 'No answer.');
  assert.deepEqual(
    ['app', 'site', 'conf/server.properties'].filter((path) => existsSync(installed(path))),
    ['conf/server.properties'],
  );

  tell('That is all. The files behind it are in examples/demo.');
}

// Ctrl-C reaches the running command, which then fails, and the server is stopped below.
process.on('SIGINT', () => {});
try {
  cpSync(import.meta.dirname, scratch, { recursive: true });
  await demo();
} catch (error) {
  console.error(`\nThe demo failed: ${error.message}`);
  process.exitCode = 1;
  spawnDeploy('host', 'stop');
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
