import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { defaultLimits } from '@stowline/core/api/limits';
import { ivy } from '@stowline/core/api/repositories';
import { inConfs, mappedConfs } from '@stowline/core/repository/confs';
import { readIvyDescriptor } from '@stowline/core/repository/ivy/read-ivy-descriptor';
import { acceptsRevision, compareRevisions } from '@stowline/core/repository/revisions';
import { parseXml } from '@stowline/core/repository/xml';
import { resolveDeployment } from '@stowline/core/resolve/resolve-deployment';
import { silentReporter } from '@stowline/core/support/reporter';
import { conformanceDirectory, needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';

const rows = (name) =>
  readFileSync(join(conformanceDirectory, name), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

async function read(file) {
  const root = await parseXml(readFileSync(join(conformanceDirectory, 'ivy-descriptors', file)), file, defaultLimits);
  return readIvyDescriptor(root, file, {});
}

async function summarize(file) {
  const descriptor = await read(file).catch((error) => error);
  if (descriptor.code === 'INVALID_DESCRIPTOR') return { file, rejected: true };
  const { id, status, confs, artifacts, dependencies } = descriptor;
  return {
    file,
    org: id.org,
    module: id.name,
    status,
    confs: confs.map((conf) => ({
      name: conf.name,
      extends: conf.extends,
      artifacts: artifacts
        .filter((entry) => inConfs(entry, new Set([conf.name])))
        .map(({ artifact: { name, type, ext } }) => ({ name, type, ext })),
    })),
    dependencies: dependencies.map(({ org, name, revision, transitive, force, mapping }) => ({
      org,
      name,
      rev: revision,
      transitive,
      force,
      confs: Object.fromEntries(
        confs.map((conf) => [conf.name, mappedConfs(mapping, conf.name)]).filter(([, mapped]) => mapped.length > 0),
      ),
    })),
  };
}

needs(conformanceDirectory).describe('answers recorded from Apache Ivy', () => {
  test('revision order', () => {
    const recorded = rows('ivy-revision-order.jsonl');
    expect(recorded.map(({ a, b }) => ({ a, b, sign: compareRevisions(a, b) }))).toEqual(recorded);
  });

  test('dynamic revisions', () => {
    const recorded = rows('ivy-dynamic-revisions.jsonl');
    expect(recorded.map((row) => ({ ...row, accepts: acceptsRevision(row.selector, row.revision) }))).toEqual(recorded);
  });

  test('descriptors', async () => {
    for (const recorded of rows('ivy-descriptors.jsonl')) expect(await summarize(recorded.file)).toEqual(recorded);
  });

  test('a real Intershop assembly resolves by host type, in document order', async () => {
    const file = 'intershop-platform-assembly.xml';
    const { id, dependencies } = await read(file);
    const directory = temporaryDirectory();
    const publish = ({ org, name, revision }, content) => {
      mkdirSync(join(directory, org, name, revision), { recursive: true });
      writeFileSync(join(directory, org, name, revision, `ivy-${revision}.xml`), content);
    };
    publish(id, readFileSync(join(conformanceDirectory, 'ivy-descriptors', file)));
    for (const member of dependencies) {
      const info = `<info organisation="${member.org}" module="${member.name}" revision="${member.revision}"/>`;
      publish(
        member,
        `<ivy-module version="2.0">${info}<configurations><conf name="runtime"/></configurations></ivy-module>`,
      );
    }
    const resolve = (hostType) =>
      resolveDeployment({
        repositories: [ivy('.')],
        baseDirectory: directory,
        cacheDirectory: join(directory, 'cache'),
        assembly: `${id.org}:${id.name}:13.+`,
        hostType,
        environment: 'production',
        modules: [],
        limits: defaultLimits,
        reporter: silentReporter,
      });

    const share = await resolve('share');
    expect(share.assembly.module.membersOf('production-cartridges')).toHaveLength(206);
    expect(share.components.map(({ module }) => module.name)).toEqual(
      dependencies
        .filter(({ mapping }) => mapping.has('share') || mapping.has('production-cartridges'))
        .map((d) => d.name),
    );
    expect((await resolve('webserver')).components).toHaveLength(3);
    await expect(resolve(undefined)).rejects.toThrow('appserver, discoveryserver, share, webserver, all');
  });
});
