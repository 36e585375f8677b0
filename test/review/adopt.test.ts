import { lstatSync, readdirSync, rmSync } from 'node:fs';
import type { Sandbox } from 'stowline/testing';
import { isOtherVersion } from '../../packages/core/src/run/takeover/leftovers';
import { crash, recover } from '../safety/support';
import { errorsOf, sandbox, under } from '../support/scenario';
import { site } from './support';

const files = "d.files.add('app', { from: 'app' });";
const merging = `${files} d.modification.merge('conf', { include: 'conf/**' });`;
const shipped = {
  'lib/core-2.jar': 'PK\0two',
  'bin/start': 'start\n',
  'conf/app.properties': 'port=80\nheap=1g\n',
  'pages/index.html': 'index\n',
  'pages/help.html': 'help\n',
};
const byHand = {
  'lib/core-2.jar': 'PK\0two',
  'lib/core-1.jar': 'PK\0one',
  'bin/start': 'start\n',
  'conf/app.properties': 'port=81\nheap=1g\n',
  'pages/index.html': 'our index\n',
  'logs/2024/app.log': 'log\n',
};
const handMade = (body = files, fields = ''): Sandbox =>
  sandbox({ 'deploy.config.ts': site(body, fields), ...under('app', shipped), ...under('out', byHand) });

function stamps(box: Sandbox): unknown[] {
  return ['.', ...readdirSync(box.path('out'), { recursive: true, encoding: 'utf8' })].map((name) => {
    const { ino, ctimeMs, mode } = lstatSync(box.path('out', name));
    return [name, ino, ctimeMs, mode];
  });
}

test('adopt records what it finds, runs nothing and touches no file; a dry run writes no state either', async () => {
  const box = handMade(`${files} d.actions.afterDeploy('migrate', { command: 'touch ../migrated' });`);
  const before = stamps(box);
  const found = {
    identical: [box.path('out/bin/start'), box.path('out/lib/core-2.jar')],
    edited: ['conf/app.properties', 'pages/index.html'].map((name) => ({
      path: box.path('out', name),
      differs: 'content',
      handler: 'overwrite',
    })),
    missing: [box.path('out/pages/help.html')],
    unknown: [box.path('out/lib/core-1.jar'), box.path('out/logs/2024/app.log')],
  };
  const warnings = [
    expect.stringMatching(/core-1.jar looks like a leftover: another version of core-2.jar/),
    expect.stringMatching(/^The next deployment overwrites 2 of the edited files/),
  ];
  expect((await box.deploy('adopt', '--dry-run')).json).toMatchObject({ ...found, warnings });
  expect(box.exists('.deploy')).toBe(false);
  expect((await box.deploy('adopt', '-m', 'From the wiki')).json).toMatchObject({ ...found, id: 1 });
  expect([stamps(box), box.exists('migrated')]).toEqual([before, false]);
  expect((await box.deploy('history', '1')).json).toMatchObject({
    command: 'adopt',
    message: 'From the wiki',
    ...found,
  });
  expect((await box.run(['diff'])).stdout).toContain('-port=80\n+port=81\n');
  expect(await errorsOf(box, ['adopt'])).toMatchObject([{ code: 'ALREADY_DEPLOYED' }]);

  await box.deploy();
  expect([box.read('out/pages/index.html'), box.exists('migrated')]).toEqual(['index\n', true]);
  await box.deploy('rollback');
  expect(box.tree('out')).toEqual(byHand);
});

test('the shipped files are the merge bases, also for a handler that comes with the upgrade', async () => {
  const box = handMade();
  await box.deploy('adopt');
  box.write({ 'deploy.config.ts': site(merging), 'app/conf/app.properties': 'port=80\nheap=2g\n' });
  await box.deploy();
  expect(box.read('out/conf/app.properties')).toBe('port=81\nheap=2g\n');
});

test.each(['1', '0'])('rollback %s finds the adopted folder after edits, pruning and an undeploy', async (id) => {
  const box = handMade(merging, 'keepHistory: 1,');
  const found = box.tree('out', { modes: true });
  await box.deploy('adopt');
  box.write({ 'out/bin/start': 'edited later\n' });
  for (let release = 3; release <= 6; release++) {
    rmSync(box.path(`app/lib/core-${release - 1}.jar`));
    box.write({
      [`app/lib/core-${release}.jar`]: `PK\0${release}`,
      'app/conf/app.properties': `port=80\nheap=${release}g\n`,
      // It is unknown until this release comes to ship it.
      ...(release === 4 && { 'app/logs/2024/app.log': '' }),
    });
    await box.deploy();
  }
  await box.deploy('undeploy');
  expect(readdirSync(box.path('.deploy/history'))).toEqual(['1', '5', '6']);
  rmSync(box.path('app'), { recursive: true });
  await box.deploy('rollback', id);
  expect(box.tree('out', { modes: true })).toEqual(found);
});

test('an adoption that is killed once it has happened still tells what it found', async () => {
  const box = handMade();
  const { identical, edited, missing, unknown } = (await box.deploy('adopt', '--dry-run')).json;
  await crash(box, ['adopt', '--no-sync'], { match: '^rename .*run/entry ' });
  expect(await recover(box)).toContain('finished');
  expect((await box.deploy('history', '1')).json).toMatchObject({ identical, edited, missing, unknown });
});

test('a folder that holds nothing of the release is not adopted', async () => {
  const box = sandbox({ 'deploy.config.ts': site(files), ...under('app', shipped), 'out/other.txt': '' });
  expect(await errorsOf(box, ['adopt'])).toMatchObject([{ code: 'NOTHING_TO_ADOPT' }]);
});

test('a plain first deployment says what it adopts, replaces and leaves, and a later one what it adopts', async () => {
  const box = handMade();
  const { stdout, stderr } = await box.run(['plan']);
  expect(stdout).toContain(`= ${box.path('out/bin/start')}\n`);
  expect(stderr).toMatch(/adopts 2, replaces 2 and leaves 2\..*'deploy adopt'.*\n.*core-1.jar looks like a leftover/);
  expect((await box.deploy()).json).toMatchObject({ takeover: { adopts: 2, replaces: 2, leaves: 2 } });
  box.write({ 'app/new.txt': 'new\n', 'out/new.txt': 'new\n' });
  expect((await box.deploy()).json).toMatchObject({ adopted: [box.path('out/new.txt')], warnings: [] });
});

test.each([
  ['core-2.jar', 'core-1.jar', true],
  ['core-2.0.jar', 'core.jar', true],
  ['Core_2.JAR', 'core_1.9.jar', true],
  ['core-2.0.jar', 'core-2.0-SNAPSHOT.jar', true],
  ['guava-33.0-jre.jar', 'guava-31.1-jre.jar', true],
  ['log4j-core-2.17.1.jar', 'log4j-core-2.14.0.jar', true],
  ['libssl.so.3', 'libssl.so.1', true],
  ['tomcat-9.0.80', 'tomcat-8.5.1', true],
  ['jquery-3.7.1.min.js', 'jquery-1.12.min.js', true],
  ['core-2.jar', 'core-2-sources.jar', false],
  ['core-2.jar', 'core-api-1.jar', false],
  ['core-2.jar', 'core-1.txt', false],
  ['commons-lang3-3.1.jar', 'commons-lang-2.6.jar', false],
  ['libssl.so.3', 'libssl.so.3.0', false],
  ['page-2.html', 'page-1.html', false],
])('beside %s, is %s a leftover? %s', (name, other, expected) => {
  expect(isOtherVersion(name, other)).toBe(expected);
});

describe('two installations with one shared file', () => {
  const host = site(
    "d.files.add('common', { content: { 'common.txt': 'both\\n' }, into: project.target.shareDirectory });",
  ).replace("'./out' }", "'./out', shareDirectory: '../share' }");
  const warningsOf = async (box: Sandbox, cwd: string, args: string[], env = {}): Promise<unknown> =>
    (await box.run([...args, '--json'], { cwd, env })).json.warnings;

  test('each names the other before it takes or removes the file', async () => {
    const box = sandbox({ 'a/deploy.config.ts': host, 'b/deploy.config.ts': host });
    const claim = (other: string, rest: string): unknown =>
      expect.stringContaining(`(${box.path(other, '.deploy')}) also claims ${box.path('share/common.txt')}${rest}`);
    expect(await warningsOf(box, 'a', ['deploy'])).toEqual([]);
    expect(await warningsOf(box, 'b', ['deploy'])).toContainEqual(claim('a', '. Whichever removes'));
    expect(await warningsOf(box, 'a', ['undeploy', '--dry-run'])).toEqual([claim('b', ', which this run removes')]);
    expect(await warningsOf(box, 'b', ['undeploy'])).toEqual([claim('a', ', which this run removes')]);
  });

  test('on two machines, the one that came second warns', async () => {
    const box = sandbox({ 'a/deploy.config.ts': host, 'b/deploy.config.ts': host });
    const env = { STOWLINE_HOME: box.path('other-home') };
    await warningsOf(box, 'a', ['deploy']);
    expect(await warningsOf(box, 'b', ['deploy'], env)).toContainEqual(
      expect.stringMatching(/^The share already holds/),
    );
    expect(await warningsOf(box, 'b', ['undeploy'], env)).toEqual([expect.stringMatching(/may still claim/)]);
  });
});
