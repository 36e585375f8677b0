import { component, config, sandbox } from '../support/scenario';
import { zipBytes } from '../support/zip';

const script = `import { defineComponent } from 'stowline';
export default defineComponent((project) => project.deployment((d) => {
  d.files.add('app', { from: project.artifacts({ type: 'local', extract: true }), rename: { 'a.properties': 'conf/a.properties' } });
  d.filters.overrideProperties('port', { include: 'conf/*', properties: { port: 81 } });
  d.filters.fullContent('idle', { include: '**', action: (text) => text });
  d.permissions.add('conf', { path: 'conf', mode: 0o640 });
  d.modification.keep('site', { include: 'conf/**' });
  d.links.add('current', { path: 'current', target: 'page.txt' });
}));`;

const fields = (more = '') => `repositories: [ivy('./repo')], components: { shop: 'com.example:web:1.+', ${more} }`;
const why = async (box, path, ...more) => (await box.deploy('why', path, ...more)).json;

describe('with a module and a fix', () => {
  const box = sandbox({
    'deploy.config.ts': config(fields("fix: './fix'")),
    'web/publish.config.ts': `export default ({ properties }) => ({
      id: 'com.example:web:' + properties.v,
      artifacts: [{ type: 'local', from: './other' , name: 'other' }, { type: 'local', from: './files' }],
    });`,
    'web/deploy.config.ts': script,
    'web/other/other.txt': 'other',
    'web/files/a.properties': 'port=80\n',
    'web/files/page.txt': 'old',
    'fix/page.txt': { content: 'new', mode: 0o664 },
    'fix/deploy.config.ts': component("d.files.add('fix', { from: './page.txt', replaces: true, filtered: false })"),
  });
  const web = { org: 'com.example', name: 'web', revision: '1.0' };
  const line = (number) => expect.stringMatching(new RegExp(`\\.ts:${number}$`));

  beforeAll(async () => {
    await box.deploy('publish', 'web', '--to', 'repo', '-P', 'v=1.0');
    await box.deploy();
  });

  test('traces a renamed entry of an artifact, with the line of each declaration', async () => {
    expect(await why(box, 'out/conf/a.properties')).toEqual({
      path: box.path('out/conf/a.properties'),
      type: 'file',
      basis: 'scripts',
      state: 'ok',
      project: ':shop',
      task: ':shop:deployAppFiles',
      module: web,
      repository: expect.stringContaining('repo'),
      declaration: { kind: 'file set', name: 'app', project: ':shop', location: line(3) },
      source: { kind: 'archive', artifact: 'web-local.zip', entry: 'a.properties', path: expect.any(String) },
      filters: [
        { name: 'port', project: ':shop', outcome: 'changed', location: line(4) },
        { name: 'idle', project: ':shop', outcome: 'unchanged', location: line(5) },
      ],
      mode: { value: '0640', from: 'permission', declaration: { name: 'conf', project: ':shop', location: line(6) } },
      handler: { action: 'keep', description: "the handler 'site' of :shop", location: line(7) },
      replaces: [],
      warnings: [],
    });
  });

  test('tells in words what an edited file replaced, also by a path relative to the target', async () => {
    box.write({ 'out/page.txt': 'edited' });
    const { stdout } = await box.run(['why', 'page.txt']);
    expect(stdout).toMatch(/State +edited since/);
    expect(stdout).toContain(`Source     ${box.path('fix/page.txt')}\n`);
    expect(stdout).toMatch(/Replaces +:shop:deployAppFiles \(com.example:web:1.0, page.txt in the artifact web-local/);
    expect(stdout).toMatch(/Filters +skipped .*'idle'.*\n +Mode +0664, from the source\n +Handler +overwrite/);
  });

  test('knows links, directories, unknown paths and mistyped ones', async () => {
    box.write({ 'out/mine': '', alias: { link: 'out' } });
    expect(await why(box, 'alias/current')).toMatchObject({
      path: box.path('out/current'),
      linkTarget: 'page.txt',
      declaration: { kind: 'link', location: line(8) },
    });
    expect(await why(box, 'out/conf/')).toMatchObject({
      type: 'directory',
      mode: { value: '0750' },
      contents: [{ task: ':shop:deployAppFiles', count: 1 }],
    });
    expect(await why(box, '.')).toMatchObject({ state: 'pre-existing', mode: { value: '0700', from: 'disk' } });
    expect(await why(box, 'out/mine')).toMatchObject({ state: 'unknown', type: 'file' });
    expect((await box.run(['why', 'out/a.properties', '--json'])).json.errors).toMatchObject([
      { code: 'PATH_NOT_FOUND', hint: `Did you mean ${box.path('out/conf/a.properties')}?` },
    ]);
  });

  test('tells what is deployed from what a new release wants, and writes nothing', async () => {
    box.write({ 'web/files/a.properties': 'port=80\nmore=1\n', 'web/other/other.txt': null, 'web/other/new.txt': '' });
    await box.deploy('publish', 'web', '--to', 'repo', '-P', 'v=1.1');
    const before = [box.tree('out'), box.tree('.deploy')];
    expect(await why(box, 'out/conf/a.properties')).toMatchObject({
      module: { revision: '1.1' },
      deployedRevision: '1.0',
      pending: 'changed',
    });
    expect(await why(box, 'out/other.txt')).toMatchObject({ pending: 'obsolete', module: web, state: 'ok' });
    expect(await why(box, 'out/new.txt')).toMatchObject({ state: 'not-deployed', source: { artifact: 'other.zip' } });
    expect([box.tree('out'), box.tree('.deploy')]).toEqual(before);
  });

  test('answers from the index when the repository is away, or the config is broken', async () => {
    const known = {
      basis: 'index',
      task: ':shop:deployAppFiles',
      mode: { value: '0640' },
      handler: { action: 'keep' },
    };
    box.write({ repo: null, '.stowline': null });
    expect(await why(box, 'out/conf/a.properties')).toMatchObject({
      ...known,
      module: web,
      warnings: expect.arrayContaining([expect.stringContaining('index alone')]),
    });
    box.write({ 'deploy.config.ts': 'export default {{' });
    expect(await why(box, 'out/conf/a.properties')).toMatchObject(known);
  });
});

describe("with a script's own sources", () => {
  const body = `
    d.files.add('zip', { from: archive('./a.zip', { strip: 1 }), into: 'a', mode: 0o444 });
    d.files.add('copy', { from: deployed('a'), into: 'b' });
    d.files.add('db', { content: { 'db.properties': 'password=' } });
    d.filters.overrideProperties('db', { include: 'db.properties', properties: { password: secret('s3cr3t-Value') } });
    d.links.add('leak', { path: 'leak', target: secret('s3cr3t-Value') });
    d.modification.keep('one', { include: 'b/*' });
    d.modification.abort('two', { include: 'b/*' });
    d.resources.add('job', { type: { name: 'job' }, path: 'nightly', spec: {} });`;
  const box = sandbox({
    'deploy.config.ts': config("components: { web: './web' }"),
    'web/deploy.config.ts': component(body, "import { deployed, secret } from 'stowline';"),
    'web/a.zip': zipBytes({ 'top/x': 'x' }),
  });

  test('names an archive, a copy, two handlers that clash, and a resource', async () => {
    expect(await why(box, 'out/a/x')).toMatchObject({
      source: { kind: 'archive', path: box.path('web/a.zip'), entry: 'top/x' },
      mode: { value: '0444', from: 'file set' },
    });
    expect(await why(box, 'out/b/x')).toMatchObject({
      source: { kind: 'copy', path: box.path('out/a/x') },
      handler: { action: 'ambiguous', description: expect.stringMatching(/^both .*'one'.*'two'/) },
    });
    expect(await why(box, 'nightly')).toMatchObject({ type: 'job', task: ':web:deployResources' });
  });

  test('shows no secret', async () => {
    const file = await box.deploy('why', 'out/db.properties');
    expect(file.json).toMatchObject({ secret: true, mode: { value: '0600', from: 'secret' } });
    const link = await box.deploy('why', 'out/leak');
    expect(link.json.linkTarget).toBe('********');
    expect(JSON.stringify([file, link])).not.toContain('s3cr3t');
  });
});
