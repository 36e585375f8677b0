// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are our placeholders

import { chmodSync, rmSync, statSync } from 'node:fs';
import { component, config, errorsOf, sandbox } from '../support/scenario';
import { diffLines, templateBox, withLayers } from './support';

const importSecret = "import { secret } from 'stowline';";
const privateFiles = (box) =>
  Object.keys(box.tree('out')).filter((name) => (statSync(box.path('out', name)).mode & 0o077) === 0);

test.each(['Zq7&<é>\\ "x', 'x', 'shop'])(
  'the secret %j makes private just the files that receive it',
  async (password) => {
    const box = sandbox({
      'deploy.config.ts': withLayers(
        `[{ values: { pw: secret(${JSON.stringify(password)}), url: 'db/\${pw}/1', port: 2 } }]`,
      ),
      'web/deploy.config.ts': component(`const pw = project.variables.get('pw');
      d.files.add('conf', { from: './conf', content: { 'generated': JSON.stringify({ pw }), 'shop/x': 'the shop, 3 x 4' } });
      d.files.add('chosen', { content: { chosen: 'pw=' + pw }, mode: 0o640 });
      d.filters.template('t', { include: 'template*' });
      d.filters.overrideProperties('p', { include: 'properties', properties: { pw } });
      d.filters.overrideProperties('q', { include: 'other', properties: { home: '/opt/shop/x' } });
      d.filters.xmlContent('x', { include: 'xml', set: { '/a/@pw': pw } });
      d.filters.replacePlaceholders('r', { include: 'placeholder*', placeholders: { PW: pw, OS: 'linux' } });
      d.filters.editLines('e', { include: 'lines', action: () => 'https://u:' + encodeURIComponent(pw) + '@h' });
      d.filters.fullContent('f', { include: 'full', action: (text) => text + project.variables.get('url') });`),
      'web/conf/template': 'run -p${pw}',
      'web/conf/template-derived': '${url}',
      'web/conf/template-plain': 'name=shop\naxis=x\nport=${port}',
      'web/conf/properties': 'a=1',
      'web/conf/other': 'name=shop\n',
      'web/conf/xml': '<a pw=""/>',
      'web/conf/placeholder': 'run -p<@PW@>',
      'web/conf/placeholder-plain': '<@OS@> shop',
      'web/conf/lines': 'a',
      'web/conf/full': 'url=',
    });
    const { json } = await box.deploy();
    const receivers = [
      'full',
      'generated',
      'lines',
      'placeholder',
      'properties',
      'template',
      'template-derived',
      'xml',
    ];
    expect(privateFiles(box).sort()).toEqual(receivers);
    expect(json.changes.map(({ path }) => path)).toContain(box.path('out/shop/x'));
    expect((await box.deploy()).json.changes).toEqual([]);
  },
);

test('diffs hide the lines that hold or held a secret, and no others', async () => {
  const template = 'a=1\nport=${port}\npw=${pw}\nkey=${key}\nz=1\n';
  const layers = (port, pw, key) => withLayers(`[{ values: { port: ${port}, pw: ${pw}, key: ${key} } }]`);
  const box = templateBox('[]', template, { 'deploy.config.ts': layers(1, "'plain-0ld'", "secret('k1\\nk2')") });
  await box.deploy();
  const hidden = '********';
  const tail = [` ${hidden}`, ` ${hidden}`, ' z=1'];

  box.write({ 'deploy.config.ts': layers(1, "secret('first-1')", "secret('k1\\nk2')") });
  expect(await diffLines(box)).toEqual([' a=1', ' port=1', `-${hidden}`, `+${hidden}`, ...tail]);
  await box.deploy();

  box.write({ 'deploy.config.ts': layers(2, "secret('second-2')", "secret('k1\\nk2')") });
  expect(await diffLines(box)).toEqual([' a=1', '-port=1', `-${hidden}`, '+port=2', `+${hidden}`, ...tail]);

  box.write({ 'deploy.config.ts': layers(1, "'none'", "'none'") });
  const gone = Array(3).fill(`-${hidden}`);
  expect(await diffLines(box)).toEqual([' a=1', ' port=1', ...gone, '+pw=none', '+key=none', ' z=1']);

  // Once the file is edited, nothing tells where its secrets are.
  box.write({ 'out/app.conf': `typed=by-hand\n${box.read('out/app.conf')}` });
  expect(new Set((await diffLines(box)).map((line) => line.slice(1)))).toEqual(new Set([hidden]));
});

test('a diff hides the old lines of a private file that we did not write, and a merge shows no secret', async () => {
  const box = templateBox('[]', 'pw=none\n', { 'out/app.conf': 'pw=earlier\n' });
  chmodSync(box.path('out/app.conf'), 0o600);
  expect(await diffLines(box)).toEqual(['-********', '+pw=none']);

  const merging = (pw) => withLayers(`[{ values: { pw: secret('${pw}') } }]`, "defaultModificationHandler: 'merge'");
  rmSync(box.path('out/app.conf'));
  box.write({ 'deploy.config.ts': merging('Zq7-first'), 'web/conf/app.conf': 'pw=${pw}\n\n\nz=1\n' });
  await box.deploy();
  box.write({ 'deploy.config.ts': merging('Zq7-second'), 'out/app.conf': 'pw=Zq7-typed\n\n\nz=1\n' });
  for (const args of [['plan', '--diff'], ['deploy']]) {
    const { stdout, stderr } = await box.deploy(...args);
    expect(stdout + stderr).not.toContain('Zq7');
  }
  expect(privateFiles(box)).toHaveLength(2);
});

test('no secret shows in output, errors, traces or the index', async () => {
  const value = 'Zq7 & "Wv9"\nsecond-Zq7';
  const box = templateBox(
    `[{ values: { pw: secret(${JSON.stringify(value)}), url: 'u:\${pw}@h' } }, { file: 's.env', secret: true }]`,
    '${url} ${TOKEN}',
    {
      's.env': 'TOKEN=Zq7token\nBROKEN=a${Wv9}',
    },
  );
  const outputs = [];
  const record = async (...args) => {
    const { stdout, stderr, exitCode } = await box.run(args, { env: { STOWLINE_TRACE: '1' } });
    outputs.push(stdout, stderr);
    return exitCode;
  };
  expect(await record('plan', '--diff', '-v', '-P', 'TOKEN=Zq7other')).toBe(0);
  expect(await record('deploy', '-v')).toBe(0);
  expect(await record('variables', '--json', '-P', 'TOKEN=Zq7other')).toBe(0);
  expect(await record('render', '--out', 'r', '--json')).toBe(0);
  box.write({
    'web/deploy.config.ts': component(`const pw = project.variables.get('pw');
      console.log({ pw }); console.error(encodeURIComponent(pw));
      throw Object.assign(new Error('Failed: ' + JSON.stringify(pw)), { pw, url: project.variables.get('url') });`),
  });
  expect(await record('plan', '--json')).toBe(1);
  expect(box.read('out/app.conf')).toBe(`u:${value}@h Zq7token`);
  expect([...outputs, JSON.stringify(box.tree('.deploy'))].join('\n')).not.toMatch(/Zq7|Wv9/);
});

test('a resource that holds a secret is refused, as the index would store it', async () => {
  const box = sandbox({
    'deploy.config.ts': config("components: { web: './web' }"),
    'web/deploy.config.ts': component(
      "d.resources.add('r', { type: { name: 't' }, spec: { pw: secret('hunter2') } });",
      importSecret,
    ),
  });
  expect(await errorsOf(box, ['deploy'])).toMatchObject([{ code: 'SECRET_IN_RESOURCE' }]);
});

describe('a secret that no filter put there', () => {
  const copying = (layers, more = '') => ({
    'deploy.config.ts': withLayers(layers),
    'web/deploy.config.ts': component(`d.files.add('conf', { from: './conf' }); ${more}`),
  });
  const planned = async (box) => JSON.stringify((await box.deploy('plan', '--diff')).json);

  test('stays out of diffs once it is old, also when its file goes, and the open mode warns', async () => {
    const box = sandbox({
      ...copying("[{ file: 'web/conf/.env', secret: true }]"),
      'web/conf/.env': 'PW=Zq7-first\nPIN=4711\n',
      'web/conf/copy': 'a=1\nlogin Zq7-first\nz=1\n',
      'web/conf/going': 'Zq7-first\n',
      'web/conf/plain': 'a=1\n',
    });
    expect(await planned(box)).not.toMatch(/Zq7|=4711/);
    const { warnings } = (await box.deploy()).json;
    expect(warnings.map((warning) => /out\/(\S+) holds a secret, and its mode 0644/.exec(warning)[1]).sort()).toEqual([
      '.env',
      'copy',
      'going',
    ]);
    // A deploy in between must not forget where the first one stands.
    box.write({ 'web/conf/.env': 'PW=Zq7-second\nPIN=4712\n' });
    expect(await planned(box)).not.toMatch(/Zq7|=471/);
    await box.deploy();
    box.write({ 'web/conf/copy': 'a=2\nz=1\n', 'web/conf/going': null });
    expect(await planned(box)).not.toContain('Zq7');
    expect(await diffLines(box, 'copy')).toEqual(['-a=1', '-********', '+a=2', ' z=1']);
  });

  test('is hidden where somebody copied it by hand', async () => {
    const layers = (pw) => `[{ values: { pw: secret('${pw}') } }]`;
    const box = templateBox(layers('Zq7-first'), 'pw=${pw}\n', { 'web/conf/other': 'a=1\n' });
    await box.deploy();
    box.write({ 'deploy.config.ts': withLayers(layers('Zq7-second')), 'out/other': 'a=1\n# Zq7-first\npool=5\n' });
    expect(await diffLines(box, 'other')).toEqual([' a=1', '-********', '-pool=5']);
  });

  test('does not warn in a directory that a script closes, or where only a group may read', async () => {
    const box = sandbox(
      copying(
        "[{ values: { pw: secret('Zq7-first') } }]",
        `const content = { a: project.variables.get('pw') };
        for (const [into, mode] of [['closed', 0o644], ['group', 0o640], ['open', 0o604]]) d.files.add(into, { content, into, mode });
        d.directories.add('closed', { path: 'closed', mode: 0o750 });`,
      ),
    );
    box.write({ 'web/conf/plain': '' });
    expect((await box.deploy()).json.warnings).toEqual([expect.stringContaining('out/open/a holds a secret')]);
  });
});

test('no field takes a secret into the index', async () => {
  const box = sandbox({
    'deploy.config.ts': config("components: { web: './web' }"),
    'web/deploy.config.ts': component(
      `const pw = secret('Zq7-first');
      d.links.add('l', { path: 'l', target: '/run/' + pw + '/x' });
      d.files.add('f', { content: { ['a-' + pw]: '' } });
      d.modification.keep('k', { include: pw + '*', optional: true });
      d.resources.add('r1', { type: { name: 't' }, path: 'r1', spec: { args: ['-p' + pw] } });
      d.resources.add('r2', { type: { name: 't' }, path: 'r2', spec: { password: secret('shop') } });
      d.resources.add('r3', { type: { name: 't' }, path: 'r3', spec: { name: 'shop' } });`,
      importSecret,
    ),
  });
  const errors = await errorsOf(box, ['deploy']);
  expect(errors.map(({ message }) => message.split(' holds')[0]).sort()).toEqual([
    'A path of :web:deployFFiles',
    "The handler 'k'",
    'The t r1',
    'The t r2',
    'The target of a link of :web:deployLinks',
  ]);
  expect(box.exists('.deploy/index.jsonl')).toBe(false);
});
