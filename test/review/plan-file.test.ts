import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { formatPlan, parsePlan } from '../../packages/core/src/review/plan-file';
import { gradleShop } from '../groovy/support';
import { assemblyOf, moduleOf } from '../report/shop';
import { newKey, opensshAccepts } from '../signatures/keys';
import { checkout, needs } from '../support/requirements';
import { config, errorsOf, sandbox } from '../support/scenario';
import { site, staleness } from './support';

const frozen = readFileSync(join(__dirname, 'plan-version-1.plan'), 'utf8');
/** What the frozen plan was made of. Neither may ever change. */
const frozenSite = {
  'deploy.config.ts': `import { defineDeployment } from 'stowline';
export default defineDeployment({
  target: { localDirectory: './out' },
  variables: [{ values: { port: 80 } }],
  configure: (project) => project.deployment((d) => {
    d.files.add('app', { content: { 'conf/app.conf': 'port \${port}\\n', 'same.txt': 'same\\n', 'old.txt': 'new\\n' } });
    d.filters.template('conf', { include: 'conf/*' });
    d.links.add('current', { path: 'current', target: 'conf' });
    d.actions.afterDeploy('migrate', { command: 'touch ../migrated', env: { STEP: '1' } });
  }),
});
`,
  'out/same.txt': 'same\n',
  'out/old.txt': 'old\n',
};
const small = site("d.files.add('app', { content: { a: String(project.environment) } });");

test('a plan of version 1 is applied, with the environment that it names', async () => {
  const box = sandbox({ ...frozenSite, 'plan.json': frozen });
  expect((await box.deploy('deploy', '--plan', 'plan.json')).json).toMatchObject({ environment: 'test' });
  expect([box.read('out/current/app.conf'), box.read('out/old.txt'), box.exists('migrated')]).toEqual([
    'port 80\n',
    'new\n',
    true,
  ]);
});

test('other line endings and encodings read alike, and damage is always told as such', () => {
  const plan = parsePlan(Buffer.from(frozen), 'p');
  expect(formatPlan(plan)).toBe(frozen);
  const windows = `\uFEFF${frozen.replaceAll('\n', '\r\n')}`;
  for (const encoding of ['utf8', 'utf16le'] as const)
    expect(parsePlan(Buffer.from(windows, encoding), 'p')).toEqual(plan);
  const outcomeOf = (text: string): string => {
    try {
      return parsePlan(Buffer.from(text), 'p').format;
    } catch (error) {
      return error.code;
    }
  };
  fc.assert(
    fc.property(fc.nat(frozen.length - 3), fc.constantFrom(...Object.keys(plan)), fc.jsonValue(), (end, key, value) => {
      expect(outcomeOf(frozen.slice(0, end))).toBe('INVALID_PLAN');
      expect(outcomeOf(JSON.stringify({ ...plan, [key]: value }))).toMatch(
        /^(stowline-plan|INVALID_PLAN|PLAN_TOO_NEW)$/,
      );
    }),
    { seed: 19 },
  );
});

test('a missing or newer plan is refused, and --out replaces nothing but a plan', async () => {
  const box = sandbox({ 'deploy.config.ts': small, 'newer.json': frozen.replace('"version": 1', '"version": 2') });
  const codeOf = async (...args: string[]): Promise<string> => (await errorsOf(box, args))[0].code;
  expect(await codeOf('deploy', '--plan', 'none.json')).toBe('INVALID_PLAN');
  expect(await codeOf('deploy', '--plan', 'newer.json')).toBe('PLAN_TOO_NEW');
  expect(await codeOf('plan', '--out', 'deploy.config.ts')).toBe('PLAN_NOT_WRITTEN');
  expect(await codeOf('plan', '--out', 'out/plan.json')).toBe('PLAN_NOT_WRITTEN');
  expect([box.read('deploy.config.ts'), box.exists('out'), box.exists('.deploy')]).toEqual([small, false, false]);
});

test('a first plan from a Gradle checkout is applied from another, to an installation that is still to be made', async () => {
  const [first, second] = [gradleShop(), gradleShop()];
  const installation = ['--installation', first.path('new/server')];
  await first.deploy('plan', '--out', second.path('plan.json'), ...installation);
  const settings = second.read('settings.gradle');
  second.write({ 'settings.gradle': `${settings}// later\n` });
  expect(await staleness(second, ...installation)).toEqual(['The script settings.gradle has changed.']);
  second.write({ 'settings.gradle': settings });
  expect((await second.deploy('deploy', '--plan', 'plan.json', ...installation)).json.id).toBe(1);
});

test('selectors stay at the planned revisions, and a module that was published again is a difference', async () => {
  const box = sandbox({
    'deploy.config.ts': config("repositories: [ivy('./repo')], assembly: 'com.example:shop:latest.release'"),
    ...assemblyOf('1.0', ['web:1.+']),
    ...moduleOf('web', '1.1', { 'web.txt': '1.1' }),
  });
  await box.deploy('plan', '--out', 'plan.json');
  box.write({ ...assemblyOf('2.0', ['web:1.+']), ...moduleOf('web', '1.2', { 'web.txt': '1.2' }) });
  box.write(moduleOf('web', '1.1', { 'web.txt': 'swapped' }));
  expect(await staleness(box)).toEqual([expect.stringMatching(/^The source of out\/web.txt .* has changed/)]);
  box.write(moduleOf('web', '1.1', { 'web.txt': '1.1' }));
  expect((await box.deploy('deploy', '--plan', 'plan.json')).json.assembly).toMatchObject({ revision: '1.0' });
  expect(box.tree('out')).toEqual({ 'web.txt': '1.1' });
});

test("a classpath's snapshot stays at the planned build", async () => {
  const build = (number: number): Record<string, string> => {
    const [folder, version] = ['repo/com/example/app/1-SNAPSHOT', `1-20260101.000000-${number}`];
    const id = '<groupId>com.example</groupId><artifactId>app</artifactId><version>1-SNAPSHOT</version>';
    const snapshot = `<snapshot><timestamp>20260101.000000</timestamp><buildNumber>${number}</buildNumber></snapshot>`;
    return {
      [`${folder}/maven-metadata.xml`]: `<metadata>${id}<versioning>${snapshot}</versioning></metadata>`,
      [`${folder}/app-${version}.pom`]: `<project><modelVersion>4.0.0</modelVersion>${id}</project>`,
      [`${folder}/app-${version}.jar`]: `build ${number}`,
    };
  };
  const lib = site(
    "d.files.add('lib', { from: classpath('com.example:app:1-SNAPSHOT') });",
    "repositories: [maven('./repo')],",
  );
  const box = sandbox({ 'deploy.config.ts': `import { classpath } from 'stowline';\n${lib}`, ...build(1) });
  await box.deploy('plan', '--out', 'plan.json');
  box.write(build(2));
  await box.deploy('deploy', '--plan', 'plan.json');
  expect(Object.values(box.tree('out'))).toEqual(['build 1']);
  await box.deploy();
  expect(Object.values(box.tree('out'))).toEqual(['build 2']);
});

test('an approved step may change the target, but not what is deployed', async () => {
  const withAction = (command: string): string =>
    site(`d.files.add('app', { from: 'app' }); d.actions.beforeDeploy('prepare', { command: '${command}' });`);
  const box = sandbox({ 'deploy.config.ts': withAction('true'), 'app/a': '1', 'app/b': '1' });
  await box.deploy();
  box.write({ 'deploy.config.ts': withAction('rm b; echo edit > a'), 'app/a': '2' });
  await box.deploy('plan', '--out', 'plan.json');
  await box.deploy('deploy', '--plan', 'plan.json');
  expect(box.tree('out')).toEqual({ a: '2', b: '1' });
  box.write({ 'deploy.config.ts': withAction('printf 4 > ../app/a'), 'app/a': '3' });
  await box.deploy('plan', '--out', 'plan.json');
  expect(await errorsOf(box, ['deploy', '--plan', 'plan.json'])).toMatchObject([{ code: 'SOURCE_CHANGED' }]);
  expect(box.tree('out')).toEqual({ a: '2', b: '1' });
});

test('a release that fails its check is rolled back, and its plan can be tried again', async () => {
  const release = (version: string): string =>
    site(`d.files.add('app', { content: { a: '${version}' } });
d.healthChecks.command('up', { command: 'test ! -e ../down', retries: 0 });`);
  const box = sandbox({ 'deploy.config.ts': release('1') });
  await box.deploy();
  box.write({ 'deploy.config.ts': release('2'), down: '' });
  await box.deploy('plan', '--out', 'plan.json');
  expect((await errorsOf(box, ['deploy', '--plan', 'plan.json']))[0].code).toBe('HEALTH_CHECK_FAILED');
  expect(box.read('out/a')).toBe('1');
  rmSync(box.path('down'));
  await box.deploy('deploy', '--plan', 'plan.json');
  expect(box.read('out/a')).toBe('2');
});

needs('ssh-keygen').test('with allowed signers, only a plan that one of them has signed is applied', async () => {
  const box = sandbox({
    'deploy.config.ts': small.replace('target:', "trust: { allowedSigners: 'signers' }, target:"),
  });
  const [ours, theirs] = ['ours', 'theirs'].map((name) => newKey(box.directory, name));
  box.write({ signers: `ci ${ours.line}\n` });
  const refusal = async (): Promise<string> => (await errorsOf(box, ['deploy', '--plan', 'plan.json']))[0].code;
  await box.deploy('plan', '--out', 'plan.json', '--sign', theirs.file);
  expect(await refusal()).toBe('SIGNER_NOT_ALLOWED');
  await box.deploy('plan', '--out', 'plan.json');
  expect(await refusal()).toBe('SIGNATURE_MISSING');
  await box.deploy('plan', '--out', 'plan.json', '--sign', ours.file);
  expect(opensshAccepts(box.path('plan.json'), box.path('signers'))).toBe(true);
  const signed = box.read('plan.json');
  box.write({ 'plan.json': `${signed}\n` });
  expect([await refusal(), box.exists('out')]).toEqual(['SIGNATURE_INVALID', false]);
  box.write({ 'plan.json': signed });
  await box.deploy('deploy', '--plan', 'plan.json');
  expect(box.exists('out/a')).toBe(true);
});

test('stowline/run adopts, saves a plan and applies it', () => {
  const box = sandbox({
    'deploy.config.ts': small,
    'out/a': 'by hand',
    'drive.mjs': `import { openInstallation } from ${JSON.stringify(join(checkout, 'dist/run.js'))};
      const site = await openInstallation({ environment: 'test', sync: false });
      const { edited } = await site.adopt();
      const { plan } = await site.plan({ out: 'plan.json' });
      await site.deploy({ plan: plan.file, message: 'Why' });
      const again = await site.deploy({ plan: plan.file }).catch(({ code }) => code);
      console.log(JSON.stringify({ edited, plan, again, last: (await site.history()).runs.at(-1) }));`,
  });
  const env = { ...process.env, STOWLINE_HOME: box.path('home') };
  const value = JSON.parse(spawnSync(process.execPath, ['drive.mjs'], { cwd: box.directory, env }).stdout.toString());
  expect(value).toMatchObject({ edited: [{}], again: 'PLAN_STALE', last: { message: 'Why', plan: value.plan.sha256 } });
  expect(box.read('out/a')).toBe('test');
});
