import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { conformanceDirectory, needs } from '../support/requirements';
import { component, config, errorsOf, sandbox } from '../support/scenario';
import { assembly, bareModules } from './support';

const box = sandbox({
  ...bareModules({
    'util:1': [],
    'util:2': [],
    'core:1': ['util:1'],
    'core:2': ['util:2'],
    'shop:1': ['core:1'],
    'demo:1': [],
    'httpd:2.3': [],
    'httpd:2.4': [],
    'hen:1': ['egg:1'],
    'egg:1': ['hen:1'],
  }),
  'base/assembly.config.ts': assembly(
    'base:1',
    `hostTypes: { web: { includeLocal: true, include: ['o:httpd:2.3'] }, share: { includeCartridges: true } },
    environments: ['dev', 'live'], initTypes: ['init'], requires: { node: '>=20' },
    cartridges: [{ include: ['o:shop:1'] }, { include: ['o:demo:1'], in: ['dev', 'init'] }],
    artifacts: [{ type: 'dump', from: './db.dmp' }, { type: 'notes', from: './notes.txt' }]`,
  ),
  'base/db.dmp': 'dump',
  'base/notes.txt': 'notes',
  'base/deploy.config.ts': component("d.files.add('base', { content: { base: 'script' } });"),
});
let count = 0;

beforeAll(async () => {
  await box.deploy('publish', 'modules', '--to', 'repo');
  await box.deploy('assemble', 'base', '--to', 'repo');
});

function define(fields) {
  box.write({ 'next/assembly.config.ts': assembly(`next:${++count}`, fields) });
  return ['assemble', 'next', '--to', 'repo'];
}

/** As `name:revision conf conf`, in order. */
async function membersOf(fields) {
  const { json } = await box.deploy(...define(fields));
  return json.components.map(({ name, revision, configurations }) =>
    [`${name}:${revision}`, ...configurations.map((conf) => conf.replace('-cartridges', ''))].join(' '),
  );
}

const inherit = (fields = '') => `inheritFrom: [{ assembly: 'o:base:+', ${fields} }],`;
const [util, core, shop] = ['util', 'core', 'shop'].map((name) => `${name}:1 dev live`);
const [demo, httpd] = ['demo:1 dev init', 'httpd:2.3 web'];

test("the descriptor is flat, pinned and in Intershop's form", () => {
  const descriptor = box.read('repo/o/base/1/ivy-1.xml');
  expect(descriptor).toContain(
    '<e:hostType name="web" includeCartridges="false" includeShare="false" includeLocal="true" includeJavadoc="false"/>',
  );
  expect(descriptor).toContain('<e:initType name="init"/>');
  expect(descriptor).toContain(
    '<dependency org="o" name="util" rev="1" conf="dev-cartridges, live-cartridges" transitive="false"/>',
  );
});

test.each([
  ['everything is inherited', inherit(), [util, core, shop, demo, httpd]],
  ['a selector is pinned', "include: ['o:httpd:2.+']", ['httpd:2.4 default']],
  ['an intransitive include comes alone', "include: [{ module: 'o:shop:1', transitive: false }]", ['shop:1 default']],
  ['an exclude takes what only it needed', "include: ['o:shop:1'], exclude: ['core']", ['shop:1 default']],
  [
    'one revision wins for all host types',
    "hostTypes: { a: { include: ['o:shop:1'] }, b: { include: ['o:core:2'] } }",
    ['util:2 a b', 'core:2 a b', 'shop:1 a'],
  ],
  [
    'force overrules it, and adds nothing',
    "include: ['o:core:2'], force: ['o:util:1', 'o:demo:1']",
    ['util:1 default', 'core:2 default'],
  ],
  [
    'a later revision replaces an inherited one in its place',
    `${inherit()} hostTypes: { web: { include: ['o:core:2', 'o:demo'] } }`,
    ['util:2 dev live web', 'core:2 dev live web', shop, `${demo} web`, httpd],
  ],
  [
    'dependencies are excluded everywhere, from a subset, or by a function',
    inherit(
      "excludeDependencies: ['httpd', { modules: ['o:demo'], from: ['environments'] }, (id, conf) => id.name === 'shop' && conf === 'dev-cartridges']",
    ),
    [util, core, 'shop:1 live', 'demo:1 init'],
  ],
  ['an include inherits nothing else', inherit("includeDependencies: ['core', 'httpd']"), [core, httpd]],
  [
    'within narrows one subset alone',
    inherit("within: { dev: { includeDependencies: ['demo'] } }"),
    ['util:1 live', 'core:1 live', 'shop:1 live', demo, httpd],
  ],
  [
    'eachDependency changes revisions and subsets',
    inherit("includeDependencies: ['httpd'], eachDependency(d) { d.revision = '+'; d.configurations.push('live'); }"),
    ['httpd:2.4 live web'],
  ],
  [
    'cartridges and host types drop inherited members',
    `${inherit()} cartridges: [{ exclude: ['o:*'], in: ['live', 'init'] }], hostTypes: { web: { exclude: ['httpd'] } }`,
    ['util:1 dev', 'core:1 dev', 'shop:1 dev', 'demo:1 dev'],
  ],
  ['ordered by id', `${inherit()} order: { by: 'id' }`, [core, demo, httpd, shop, util]],
  [
    'ordered by a list',
    `${inherit()} order: ['demo', { assembly: 'o:base' }, 'o:core']`,
    [demo, util, shop, httpd, core],
  ],
  [
    'ordered by dependencies and rules',
    `${inherit()} order: { by: 'dependencies', rules: [{ module: 'demo', before: 'core', after: 'httpd' }] }`,
    [util, httpd, demo, core, shop],
  ],
  [
    'a cycle is broken by a rule',
    "include: ['o:hen:1'], order: { by: 'dependencies', rules: [{ module: 'hen', independentOf: 'egg', before: 'egg' }] }",
    ['hen:1 default', 'egg:1 default'],
  ],
  [
    'ordered per configuration',
    `${inherit()} order: { by: 'configuration', groups: [{ configurations: ['web', 'init'], order: { by: 'id' } }, { order: ['shop', 'util', 'core'] }] }`,
    [demo, httpd, shop, util, core],
  ],
])('%s', async (_, fields, members) => {
  expect(await membersOf(fields)).toEqual(members);
});

const orderText = '# Reihenfolge für alle\r\n\r\n  shop \r\ndemo\t# last year\r\nutil\r\ncore';

test.each([
  ['UTF-8 with a BOM', Buffer.from(`\ufeff${orderText}`)],
  ['UTF-16', Buffer.from(`\ufeff${orderText}`, 'utf16le')],
  ['Latin-1', Buffer.from(orderText, 'latin1')],
])('cartridge-order.txt in %s with CRLF', async (_, bytes) => {
  box.write({ 'next/cartridge-order.txt': bytes });
  const members = await membersOf(inherit()).finally(() => box.write({ 'next/cartridge-order.txt': null }));
  expect(members).toEqual([shop, demo, util, core, httpd]);
});

test.each([
  ["include: ['o:nothing:1']", 'MODULE_NOT_FOUND', 'o:nothing:1'],
  [`${inherit()} force: ['o:core:9']`, 'MODULE_NOT_FOUND', 'o:core:9'],
  ["include: ['o:core']", 'INVALID_OPTION', 'has no revision'],
  ["cartridges: [{ include: ['o:core:1'], in: ['default'] }]", 'INVALID_OPTION', 'Cartridges cannot go'],
  ['hostTypes: { web: { includLocal: true } }', 'UNKNOWN_OPTION', 'includLocal'],
  [inherit('within: { lvie: {} }'), 'UNKNOWN_SUBSET', 'lvie'],
  [`${inherit()} order: ['util', 'core']`, 'INVALID_ORDER', 'demo, shop'],
  [`${inherit()} order: [{ assembly: 'o:base' }, 'core', 'core']`, 'INVALID_ORDER', 'twice'],
  ["include: ['o:hen:1'], order: { by: 'dependencies' }", 'ORDER_CYCLE', 'egg comes after hen comes after egg'],
])('%s is refused', async (fields, code, text) => {
  expect(await errorsOf(box, define(fields))).toMatchObject([{ code, message: expect.stringContaining(text) }]);
  expect(box.exists(`repo/o/next/${count}`)).toBe(false);
});

test('a mistyped exclusion and an evicted include are warned of', async () => {
  const fields = `${inherit("excludeDependencies: ['dmo']")} include: ['o:core:2', 'o:util:1']`;
  expect((await box.deploy(...define(fields))).json.warnings).toEqual([
    expect.stringContaining("no member 'dmo'. Did you mean 'demo'?"),
    expect.stringContaining('o:util:1 is included, but 2'),
  ]);
});

test('artifacts are inherited, renamed and replaced, and the inherited script runs', async () => {
  const rules = "excludeArtifacts: [{ type: 'notes' }], eachArtifact(a) { if (a.type === 'dump') a.name = 'old'; }";
  const filesOf = async (...args) =>
    (await box.deploy(...args)).json.modules[0].files.map((file) => file.split('/')[3]);
  const args = define(inherit(rules));
  expect(await filesOf(...args, '--revision', 'a')).toEqual(['old-a.dmp', 'deploy-a.ts', 'ivy-a.xml']);
  expect(box.read('repo/o/next/a/old-a.dmp')).toBe('dump');
  expect(box.read('repo/o/next/a/ivy-a.xml')).toContain('<e:requiresNode version="&gt;=20"/>');
  box.write({
    'new.dmp': 'new',
    'deploy.config.ts': config(
      "repositories: [ivy('./repo')], assembly: 'o:next:a', hostType: 'web', environment: 'dev'",
    ),
  });
  expect(await filesOf(...args, '--revision', 'b', '--artifact', 'dump=new.dmp')).toEqual([
    'new-b.dmp',
    'deploy-b.ts',
    'ivy-b.xml',
  ]);
  await box.deploy();
  expect(box.tree('out')).toEqual({ base: 'script' });
});

test('compare shows what each host type gains, loses and changes', async () => {
  await box.deploy(
    ...define(`${inherit("within: { live: { excludeDependencies: ['shop'] } }")} order: { by: 'id' },
      hostTypes: { web: { includeShare: false, include: ['o:httpd:2.4'] }, search: { include: ['o:util'] }, share: { includeShare: true } }`),
  );
  const { exitCode, stdout } = await box.run(['compare', 'o:base:1', `o:next:${count}`, '--from', 'repo', '--check']);
  expect(exitCode).toBe(3);
  expect(stdout).toBe(`o:base:1 -> o:next:${count}
web
  ~ o:httpd  2.3 -> 2.4
share
  - o:shop  1  in live
  includeShare is now true
  the order differs
search (new)
  + o:util  1
`);
  const same = await box.deploy('compare', 'o:base:1', 'o:base:+', '--from', 'repo', '--check', '--host-type', 'web');
  expect(same.json.hostTypes).toEqual([{ name: 'web', state: 'same', changes: [], flags: {}, reordered: false }]);
});

needs(conformanceDirectory).test("Intershop's platform assembly is inherited with its order intact", async () => {
  const real = readFileSync(join(conformanceDirectory, 'ivy-descriptors/intershop-platform-assembly.xml'), 'utf8');
  const revision = /revision="(.*?)"/.exec(real)[1];
  box.write({ [`repo/com.intershop.platform/platform/${revision}/ivy-${revision}.xml`]: real });
  const base = "inheritFrom: [{ assembly: 'com.intershop.platform:platform:+', includeArtifacts: [] }],";
  const lines = (text) => text.match(/<(?:dependency|conf|e:hostType|e:environment|e:initType|e:requiresJdk) .*>/g);
  expect(real.match(/<dependency /g)).toHaveLength(273);

  await box.deploy(...define(base));
  expect(lines(box.read(`repo/o/next/${count}/ivy-${count}.xml`))).toEqual(lines(real));
  const members = await membersOf(
    `${base} cartridges: [{ include: ['o:demo:1'] }], order: ['demo', { assembly: 'com.intershop.platform:platform' }]`,
  );
  expect(members.map((member) => member.split(':')[0])).toEqual([
    'demo',
    ...[...real.matchAll(/<dependency .*?name="(.*?)"/g)].map((match) => match[1]),
  ]);
});

test("'from' alone takes or leaves a whole subset", async () => {
  expect(await membersOf(inherit("includeDependencies: [{ from: ['web'] }]"))).toEqual([httpd]);
  expect(await membersOf(inherit("excludeDependencies: [{ from: ['environments'] }]"))).toEqual(
    expect.arrayContaining([httpd, 'demo:1 init']),
  );
});

test("cartridges that have no place get Intershop's environments, init type and share", async () => {
  const fields = "cartridges: [{ include: ['o:util:1'] }, { include: ['o:demo:1'], in: ['test', 'init'] }]";
  expect(await membersOf(fields)).toEqual(['util:1 development production test', 'demo:1 init test']);
  expect(box.read(`repo/o/next/${count}/ivy-${count}.xml`)).toContain(
    'name="share" includeCartridges="true" includeShare="true"',
  );
});

test('a module without a revision takes it from a version property, or from a filter', async () => {
  const fields = "include: ['o:httpd', 'o:util'], versions: { 'o:httpd': '2.3' }, versionFilters: { 'o:core': '2' }";
  expect(await membersOf(fields)).toEqual(['httpd:2.3 default', 'util:2 default']);
  const { json } = await box.deploy(...define(fields), '-P', 'version.o.httpd=2.+', '-P', 'filter.o.core=1');
  expect(json.components.map(({ revision }) => revision)).toEqual(['2.4', '1']);
  const { stderr } = await box.run([...define(fields), '-P', 'filter.o.base=1']);
  expect(stderr).toContain('The version filters disagree on o:util');
});

test("Groovy scripts beside an assembly are published, and take the place of the base's in either language", async () => {
  box.write({
    'groovy/assembly.config.ts': assembly('groovy:1', inherit()),
    'groovy/deploy.gradle': "\napply from: 'more.gradle'",
    'groovy/deploy-settings.gradle': '// settings',
  });
  const { json } = await box.deploy('assemble', 'groovy', '--to', 'repo');
  expect(json.warnings).toEqual([expect.stringContaining('deploy.gradle:2 applies more.gradle')]);
  expect(box.read('repo/o/groovy/1/ivy-1.xml').match(/type="deploy[^"]*/g)).toEqual([
    'type="deploy-gradle',
    'type="deploy-settings-gradle',
  ]);
  expect(box.read('repo/o/groovy/1/deploy-settings-1.gradle')).toBe('// settings');
});
