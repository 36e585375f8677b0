import { ivyModule } from '../repositories/fixtures';
import { component, config, under } from '../support/scenario';
import { zipBytes } from '../support/zip';
import { app, converge, installation, problem, refused, relative } from './support';

/** A module in `repo`. Its artifacts are by file name, with their type and content. */
function published(notation, artifacts, { confs = '', dependencies = '', info = '' } = {}) {
  const elements = Object.entries(artifacts).map(([file, [type]]) => {
    const [name, ext] = file.split('.');
    return `<artifact name="${name}" type="${type}" ext="${ext}"/>`;
  });
  const files = Object.fromEntries(Object.entries(artifacts).map(([file, [, content]]) => [file, content]));
  const body = `${confs}<publications>${elements.join('')}</publications>${dependencies}`;
  return under('repo', ivyModule(notation, body, { info, files }));
}

const localZip = (files) => ({ 'local.zip': ['local', zipBytes(files)] });
const script = (text) => ({ 'deploy.ts': ['deploy-ts', text] });
const members = (confs) =>
  `<dependencies>${Object.entries(confs)
    .map(([name, conf]) => `<dependency org="o" name="${name}" rev="1" conf="${conf}->default"/>`)
    .join('')}</dependencies>`;
const fromRepository = (fields) => ({ 'deploy.config.ts': config(`repositories: [ivy('./repo')], ${fields}`) });

describe('an assembly with host types and environments', () => {
  const both = (name) => ({ ...localZip({ [name]: 'local' }), 'share.zip': ['share', zipBytes({ [name]: 'share' })] });
  const confs = ['default', 'web', 'app', 'production-cartridges', 'test-cartridges'];
  const files = {
    ...fromRepository(`assembly: 'o:shop:1.+', target: { localDirectory: './out', shareDirectory: './out/share' }`),
    ...published(
      'o:shop:1.4',
      {},
      {
        info: `<e:hostType name="web" includeLocal="true"/>
        <e:hostType name="app" includeLocal="true" includeShare="true" includeCartridges="true"/>
        <e:environment name="production"/><e:environment name="test"/>`,
        confs: `<configurations>${confs.map((name) => `<conf name="${name}"/>`).join('')}</configurations>`,
        dependencies: members({ httpd: 'web', core: 'app', probe: 'test-cartridges' }),
      },
    ),
    ...published('o:httpd:1', both('httpd')),
    ...published('o:core:1', both('core')),
    ...published('o:probe:1', localZip({ probe: 'local' })),
  };

  test('needs one of each, and lists them', async () => {
    expect(await refused(installation(files), 'deploy', '--host-type', 'db')).toEqual([
      problem('UNKNOWN_HOST_TYPE', 'web, app, all'),
      problem('ENVIRONMENT_REQUIRED', 'production, test'),
    ]);
  });

  test('deploys what each choice holds, by the default script', async () => {
    const box = installation(files);
    const choose = async (host, environment) =>
      (await converge(box, 'deploy', '--host-type', host, '--environment', environment)).tree;
    const core = { core: 'local', 'share/core': 'share' };
    expect(await choose('web', 'test')).toEqual({ httpd: 'local' });
    expect(await choose('app', 'test')).toEqual({ ...core, probe: 'local' });
    expect(await choose('all', 'production')).toEqual({ ...core, httpd: 'local', 'share/httpd': 'share' });
    const { json } = await box.deploy('dependencies', '--host-type', 'all', '--environment', 'test');
    expect(json.components).toMatchObject(
      ['httpd', 'core', 'probe'].map((name) => ({ org: 'o', name, revision: '1' })),
    );
    box.write({ repo: null, '.stowline': null });
    await box.deploy('listing', '--check');
    expect((await converge(box, 'undeploy')).tree).toEqual({});
  });
});

test('modules whose Groovy cannot be run are listed at once, and `scripts` covers them', async () => {
  const groovy = (name) =>
    published(`o:${name}:1`, { ...localZip({ [name]: 'default' }), 'deploy.gradle': ['deploy-gradle', 'ant.echo()'] });
  const components = `components: { a: 'o:a:1', b: 'o:b:1', c: 'o:c:1' }`;
  const box = installation({
    ...fromRepository(`${components}, scripts: { 'o:c': 'default' }`),
    ...groovy('a'),
    ...groovy('b'),
    ...published('o:c:1', { ...localZip({ c: 'default' }), ...script('throw new Error("replaced")') }),
    'mine.ts': component(`d.files.add('main', { content: { [project.name]: 'mine' } });`),
  });
  expect((await refused(box)).map(({ hint }) => /o:./.exec(hint)[0])).toEqual(['o:a', 'o:b']);
  box.write(fromRepository(`${components}, scripts: { '*': 'default', 'o:b': './mine.ts', 'o:c': 'default' }`));
  expect((await converge(box)).tree).toEqual({ a: 'default', b: 'mine', c: 'default' });
  box.write(fromRepository(`${components}, scripts: { 'o:b:1': './mine.ts' }`));
  expect(await refused(box)).toEqual([problem('INVALID_OPTION', "'o:b:1'")]);
});

test('a script selects artifacts by type, classifier or predicate, and may come in a zip', async () => {
  const packed = zipBytes({
    'deploy.config.ts': component(
      `d.files.add('own', { from: './conf', content: { note } });
       d.files.add('jars', { from: project.artifacts({ type: 'jar' }), into: 'jars' });
       d.files.add('plain', { from: project.artifacts({ type: 'jar', classifier: null }), into: 'plain' });
       d.files.add('linux', { from: project.artifacts({ classifier: 'linux' }), into: 'linux' });
       d.files.add('zip', { from: project.artifacts({ matching: (a) => a.type === 'local', extract: true, strip: 1 }) });
       d.files.add('ivy', { from: project.artifacts({ descriptor: true }) });`,
      `import { note } from './lib/note';`,
    ),
    'lib/note.ts': `export const note: string = 'imported';`,
    'conf/a': 'packed',
  });
  const files = published('o:m:1', {
    'deploy.zip': ['deploy-ts', packed],
    'm.jar': ['jar', 'jar'],
    ...localZip({ 'top/f': '1' }),
  });
  const descriptor = files['repo/o/m/1/ivy-1.xml'].replace(
    '</pub',
    '<artifact name="m" type="jar" ext="jar" e:classifier="linux"/></pub',
  );
  const box = installation({
    ...fromRepository(`components: { m: 'o:m:1' }`),
    ...files,
    ...under('repo/o/m/1', { 'ivy-1.xml': descriptor, 'm-1-linux.jar': 'native' }),
  });
  expect((await converge(box)).tree).toEqual({
    a: 'packed',
    note: 'imported',
    f: '1',
    'ivy.xml': descriptor,
    'jars/m.jar': 'jar',
    'jars/m-linux.jar': 'native',
    'plain/m.jar': 'jar',
    'linux/m-linux.jar': 'native',
  });
});

test('scripts, blocks and filters run in their fixed order, and the operator has the last word', async () => {
  const body = (who) => `console.log('script ${who}'); project.deployment((d) => {
    console.log('block ${who}');
    d.filters.fullContent('${who}', { include: 'trail', action: (text) => text + ' ${who}' });
  });`;
  const scriptOf = (who) => `export default (project) => { ${body(who)} };`;
  const box = installation({
    ...fromRepository(`assembly: 'o:shop:1', hostType: 'any', environment: 'label', components: { local: './local' },
      plugins: [{ name: 'p', apply(project) { ${body('plugin')} } }],
      configure(project) {
        ${body('operator')}
        project.find(':data').deployment((d) => d.files.get('local').exclude('users.xml').from('./site.txt'));
        project.deployment((d) => d.files.add('facts', { content: { facts: [project.hostType, project.environment,
          project.assembly.revision, project.find(':absent'), d.target.includeShare, ...project.components.map((c) => c.path)].join() } }));
      }`),
    ...published('o:shop:1', script(scriptOf('assembly')), {
      dependencies: members({ z: 'default', a: 'default', data: 'default' }),
    }),
    ...published('o:z:1', script(scriptOf('z'))),
    ...published('o:a:1', script(scriptOf('a'))),
    ...published('o:data:1', localZip({ trail: 'source', 'users.xml': '' })),
    'local/deploy.config.ts': scriptOf('local'),
    'site.txt': 'site',
  });
  const { tree, stderr } = await converge(box);
  const logged = (kind) => stderr.match(new RegExp(`(?<=^${kind} ).*`, 'gm')).join(' ');
  expect(logged('script')).toBe('plugin assembly operator z a local');
  expect(logged('block')).toBe('z a local plugin assembly operator');
  expect(tree).toEqual({
    trail: 'source z a local plugin assembly operator',
    'site.txt': 'site',
    facts: 'any,label,1,,true,:z,:a,:data,:local',
  });
});

describe('plugins', () => {
  test('every hook takes effect', async () => {
    const box = installation({
      ...published('o:m:1', localZip({ unused: '' })),
      'deploy.config.ts': config(
        `repositories: [ivy('./repo')], plugins: [definePlugin({
          name: 'all',
          stowline: '>=0.0.0',
          config: (config) => ({ ...config, components: { m: 'o:m:1' } }),
          extend: (project, d) => { d.note = (name, text) => d.files.add(name, { content: { [name]: text } }); },
          apply(project) {
            project.set(words, { text: 'quiet' });
            const once = { name: 'once', apply: (p) => p.deployment((d) => d.note('applied', p.get(words).text)) };
            project.apply(once);
            project.apply(once);
          },
          componentDefault: () => (project) => project.deployment((d) => d.note('default', project.module.name)),
          readValue: (text) => text.toUpperCase(),
          steps: (run) => run.changes.length === 0 ? [] : ['verify', 'error', 'after', 'before'].map((phase) => ({
            phase, description: phase, run: ({ print }) => print(phase + ' ' + existsSync('out/default')),
          })),
        })]`,
        `import { existsSync } from 'node:fs'; const words = defineExtension({ name: 'words', defaults: { text: '' } });`,
      ),
    });
    const { tree, json } = await converge(box);
    expect(tree).toEqual({ applied: 'QUIET', default: 'm' });
    expect(json.output).toEqual(['before false', 'after true', 'verify true']);
  });

  test('one for another version of Stowline is refused', async () => {
    const box = installation(app('', `plugins: [{ name: 'future', stowline: '>=99' }]`));
    expect(await refused(box)).toEqual([problem('PLUGIN_INCOMPATIBLE', "'future' needs Stowline >=99")]);
  });

  test('a resource type is applied, checked, repaired and removed', async () => {
    const declaring = (spec) => ({
      'deploy.config.ts': config(
        `plugins: [{ name: 'p', resourceTypes: [setting] }],
         configure: (p) => p.deployment((d) => ${spec ? `d.resources.add('r', { type: setting, path: 'key', spec: '${spec}' })` : '0'})`,
        `import * as fs from 'node:fs';
         const setting = {
           name: 'setting',
           letter: 'K',
           inspect: ({ path, spec }) => !fs.existsSync(path) ? 'missing' : fs.readFileSync(path, 'utf8') === spec ? 'ok' : 'modified',
           apply: ({ path, spec }) => fs.writeFileSync(path, spec),
           remove: ({ path }) => fs.rmSync(path, { force: true }),
         };`,
      ),
    });
    const box = installation(declaring('1'));
    expect((await converge(box)).json.changes).toEqual([
      { action: 'create', path: 'key', task: ':deployResources', type: 'setting' },
    ]);
    box.write({ key: 'edited' });
    expect(await box.run(['listing', '--check'])).toMatchObject({ exitCode: 3, stdout: 'KM key (:deployResources)\n' });
    await box.deploy();
    expect(box.read('key')).toBe('1');
    box.write(declaring('2'));
    await box.deploy();
    expect(box.read('key')).toBe('2');
    box.write(declaring());
    await converge(box);
    expect(box.exists('key')).toBe(false);
  });
});

test('no shortcut hides a republished artifact, an edited script, a changed import or a changed variable', async () => {
  const local = (text) =>
    component(
      `d.files.add('main', { content: { script: '${text}', imported, variable: process.env.FLAVOUR ?? '' } });`,
      `import { imported } from './lib';`,
    );
  const module = (text) =>
    published('o:m:1', {
      ...localZip({ artifact: text }),
      ...script(
        component(
          `d.files.add('m', { from: project.artifacts({ type: 'local', extract: true }), content: { published: '${text}' } });`,
        ),
      ),
    });
  const box = installation({
    ...fromRepository(`components: { m: 'o:m:1', app: './app' }`),
    ...module('1'),
    ...under('app', { 'deploy.config.ts': local('1'), 'lib.ts': `export const imported = '1';` }),
  });
  await converge(box);
  const changed = async (files, env = {}) => {
    box.write(files);
    return relative(
      box,
      (await box.run(['deploy', '--json'], { env })).json.changes.map(({ path }) => path),
    );
  };
  expect(await changed(module('2'))).toEqual(['out/artifact', 'out/published']);
  expect(await changed({ 'app/deploy.config.ts': local('2') })).toEqual(['out/script']);
  expect(await changed({ 'app/lib.ts': `export const imported = '2';` })).toEqual(['out/imported']);
  expect(await changed({}, { FLAVOUR: '2' })).toEqual(['out/variable']);
});
