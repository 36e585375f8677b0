import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { brokenLinksOf, pages } from '../docs/pages';
import { checkout, needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';

const slow = 300_000;

/** As a user's shell has it, without what `npm test` adds. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_|global_)?prefix)/i.test(name),
  ),
);
env.PATH = env.PATH.split(':')
  .filter((directory) => !directory.includes('node_modules/.bin'))
  .join(':');

async function run(cwd, program, ...args) {
  const options = { cwd, env: { ...env, npm_config_prefer_offline: 'true', STOWLINE_HOME: join(cwd, 'home') } };
  return (await promisify(execFile)(program, args, options)).stdout;
}

const config = `import { defineDeployment } from 'stowline';
import * as intershop from 'stowline/intershop';

export default defineDeployment({
  target: { localDirectory: './out' },
  configure(project) {
    project.deployment((d) => {
      d.files.add('app', { content: { 'a.xml': '<a port="1"/>', kind: typeof intershop + process.platform.length } });
      d.filters.xmlContent('port', { include: '*.xml', set: { '/a/@port': 2 } });
    });
  },
});
`;

async function expectDeploys(command, directory) {
  writeFileSync(join(directory, 'deploy.config.ts'), config);
  await run(directory, command, 'deploy');
  expect(readFileSync(join(directory, 'out/a.xml'), 'utf8')).toBe('<a port="2"/>');
}

async function installLocally(source) {
  const directory = temporaryDirectory();
  writeFileSync(join(directory, 'package.json'), '{ "private": true }');
  await run(directory, 'npm', 'install', source);
  await expectDeploys(join(directory, 'node_modules/.bin/deploy'), directory);
  return directory;
}

async function installGlobally(source) {
  const prefix = temporaryDirectory();
  await run(prefix, 'npm', 'install', '-g', '--prefix', prefix, source);
  await expectDeploys(join(prefix, 'bin/deploy'), temporaryDirectory());
}

needs('git', join(checkout, '.git')).describe('the package, installed outside the checkout', () => {
  let clone: string;
  let tarball: string;

  // A repository of the files as they are now, so that what is not yet committed is tested too.
  beforeAll(async () => {
    clone = temporaryDirectory();
    const files = (await run(checkout, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split(
      '\0',
    );
    for (const file of files.filter((name) => name && existsSync(join(checkout, name)))) {
      mkdirSync(dirname(join(clone, file)), { recursive: true });
      cpSync(join(checkout, file), join(clone, file), { verbatimSymlinks: true });
    }
    await run(clone, 'git', 'init', '-q');
    await run(clone, 'git', 'add', '-A');
    await run(clone, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-qm', 'All');
    tarball = join(clone, (await run(clone, 'npm', 'pack', '--silent')).trim());
  }, slow);

  test(
    'deploys from a tarball, and has types that catch a typo',
    async () => {
      const directory = await installLocally(tarball);
      const typeCheck = (...options) =>
        run(directory, join(checkout, 'node_modules/.bin/tsc'), '--noEmit', '--strict', ...options, 'deploy.config.ts');
      await typeCheck('--module', 'nodenext');
      await typeCheck('--module', 'preserve');
      writeFileSync(join(directory, 'deploy.config.ts'), config.replace('localDirectory', 'localDirectry'));
      await expect(typeCheck()).rejects.toMatchObject({ stdout: expect.stringContaining('localDirectry') });
    },
    slow,
  );

  test('has the manual, and all that its pages link to', async () => {
    const directory = temporaryDirectory();
    await run(directory, 'tar', '-xzf', tarball);
    const root = join(directory, 'package');
    const packed = readdirSync(root, { recursive: true }).filter((name) => name.endsWith('.md'));
    expect(packed).toEqual(expect.arrayContaining(pages));
    expect(packed.flatMap((page) => brokenLinksOf(page, root).map((link) => `${page}: ${link}`))).toEqual([]);
  });

  test('deploys from a tarball, globally', () => installGlobally(tarball), slow);
  test('deploys from git', () => installLocally(`git+file://${clone}`), slow);
  test('deploys from git, globally', () => installGlobally(`git+file://${clone}`), slow);
});
