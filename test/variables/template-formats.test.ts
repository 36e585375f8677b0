// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are our placeholders
import { execFileSync } from 'node:child_process';
import { Resolver } from '@stowline/core/variables/resolver';
import { templateFilter } from '@stowline/core/variables/template-filter';
import { parse as parseDotenv } from 'dotenv';
import fc from 'fast-check';
import { parse as parseYaml } from 'yaml';
import { runFilter } from '../support/filtering';
import { needs } from '../support/requirements';

const python = '/usr/bin/python3';
const withPython = needs(python, '/usr/lib/python3/dist-packages/yaml');

/** Fills in `{{v}}`. */
function fill(template, value, format, path = '/srv/file') {
  const definitions = new Map([['v', [{ name: 'v', value, origin: 'test', isLiteral: true }]]]);
  const resolver = new Resolver(definitions, String);
  return runFilter(
    templateFilter({ format, beginToken: '{{', endToken: '}}' }, () => resolver),
    template,
    { path },
  );
}

const pieces = [
  ...'ab1 \n\t\r\\\'"`$#:-,[]{}&*!|>%@?=<;()~é€😀\x85\u2028',
  ': ',
  ' #',
  "'''",
  '"""',
  ']]>',
  '--',
  '${X}',
  'EOF\n',
];
const known = [
  '',
  'no',
  'On',
  '1.10',
  '0755',
  '1e3',
  '1_000',
  '12:30',
  '~',
  'null',
  '<<',
  '2024-01-01x',
  'a: b #c',
  '---',
  '- a',
  '$(echo x)',
  'C:\\new\\',
];
const values = [
  ...known,
  ...fc.sample(
    fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 }).map((some) => some.join('')),
    { seed: 6, numRuns: Number(process.env.TEMPLATE_VALUES ?? 80) },
  ),
];

/** Each template with each value that the format does not refuse. */
async function casesOf(format, templates) {
  const cases = [];
  for (const [template, meaning] of templates) {
    for (const value of values) {
      const result = await fill(template, value, format).catch((error) => expect(error.code).toBe('VALUE_UNWRITABLE'));
      if (result) cases.push({ template, value, text: result.text, meant: meaning.split('{{v}}').join(value) });
    }
  }
  expect(cases.length).toBeGreaterThan(templates.length * values.length * 0.8);
  return cases;
}

function readInPython(cases, expression) {
  const script = `import sys, json, yaml, tomllib, xml.etree.ElementTree as E
def read(t):
    try: return ${expression}
    except Exception as e: return 'failed: ' + repr(e)
json.dump([read(t) for t in json.load(sys.stdin)], sys.stdout, default=repr)`;
  const input = JSON.stringify(cases.map(({ text }) => text));
  return JSON.parse(execFileSync(python, ['-c', script], { input, encoding: 'utf8', maxBuffer: 2 ** 28 }));
}

function expectReadBack(cases, read, isSame = (got, { meant }) => String(got) === meant) {
  const wrong = cases.map((each, at) => ({ ...each, got: read[at] })).filter((each) => !isSame(each.got, each));
  expect(wrong.slice(0, 5)).toEqual([]);
}

withPython.test('PyYAML and the yaml package read each value back, whatever quotes stand around it', async () => {
  const cases = await casesOf('yaml', [
    ['k: {{v}}\nz: 1\n', '{{v}}'],
    ['k: &a x {{v}}/y # {{v}}\nz: 1\n', 'x {{v}}/y'],
    ['k: "a\\t{{v}}"\r\nz: 1\r\n', 'a\t{{v}}'],
    ["k: 'it''s {{v}}'\nz: 1\n", "it's {{v}}"],
    ['{k: {{v}}, z: 1}', '{{v}}'],
    ['k: one\n  {{v}}\n  two\nz: 1\n', 'one {{v}} two'],
    ['k: "one {{v}}\n  {{v}} two"\nz: 1\n', 'one {{v}} {{v}} two'],
    ['k: | # c\n  {{v}}\n  end\nz: 1\n', '{{v}}\nend\n'],
    ['k: |-\n  a\n    b {{v}}.\nz: 1\n', 'a\n  b {{v}}.'],
    ['k: >\n  a\n  {{v}} b\nz: 1\n', 'a {{v}} b\n'],
  ]);
  expectReadBack(
    cases,
    readInPython(cases, "(lambda d: d['k'] if d['z'] == 1 and len(d) == 2 else d)(yaml.safe_load(t))"),
  );
  expectReadBack(
    cases,
    cases.map(({ text }) => parseYaml(text).k),
  );
  const keys = await casesOf('yaml', [['- {{v}}: 1\n', '{{v}}']]);
  expectReadBack(keys, readInPython(keys, 'list(yaml.safe_load(t)[0])[0]'));
});

withPython.test('tomllib reads each value back', async () => {
  const cases = await casesOf('toml', [
    ['k = {{v}} # {{v}}\n', '{{v}}'],
    ['k = "a\\t{{v}}"\n', 'a\t{{v}}'],
    ["k = 'C:\\{{v}}'\n", 'C:\\{{v}}'],
    ['k = """\n{{v}}"""\n', '{{v}}'],
    ['k = """a\\\n  {{v}}"""\n', 'a{{v}}'],
    ["k = '''{{v}}'''\n", '{{v}}'],
    ['k = [\n  [{ a = 1, b = {{v}} }],\n]\n', '{{v}}'],
  ]);
  expectReadBack(
    cases,
    readInPython(cases, "(lambda k: k[0][0]['b'] if type(k) is list else k)(tomllib.loads(t)['k'])"),
  );
  const keys = await casesOf('toml', [
    ['[k.{{v}}]\n', '{{v}}'],
    ['a = [1]\n[k]\n{{v}} = 1\n', '{{v}}'],
  ]);
  expectReadBack(keys, readInPython(keys, "list(tomllib.loads(t)['k'])[0]"));
});

withPython.test('expat reads each value back', async () => {
  const cases = await casesOf('xml', [
    ['<a>{{v}}<!-- {{v}}--></a>', '{{v}}'],
    ['<a k="{{v}}" l=\'>{{v}}\'/>', '{{v}}'],
    ['<a><![CDATA[]{{v}}]>]]></a>', ']{{v}}]>'],
    ['<?xml version="1.0" encoding="US-ASCII"?><a><![CDATA[{{v}}]]>{{v}}</a>', '{{v}}{{v}}'],
  ]);
  expectReadBack(cases, readInPython(cases, "(lambda a: a.get('k', a.text or ''))(E.fromstring(t.encode()))"));
});

test('dotenv reads each value back', async () => {
  const cases = await casesOf('env', [
    ["K={{v}}\nZ=''\n", '{{v}}'],
    ['export K=a {{v}} # {{v}}\r\nZ=""\r\n', 'a {{v}}'],
    ['K="a\\n{{v}}"\nZ=""\n', 'a\n{{v}}'],
    ["K='{{v}}'\nZ=''\n", '{{v}}'],
  ]);
  const read = cases.map(({ text }) => parseDotenv(text));
  expectReadBack(cases, read, (got, { meant }) => got.K === meant && got.Z === '' && Object.keys(got).length === 2);
});

test('JSON.parse reads each value back', async () => {
  const cases = await casesOf('json', [['{"k": "a\\"{{v}}"}', 'a"{{v}}']]);
  expectReadBack(
    cases,
    cases.map(({ text }) => JSON.parse(text).k),
  );
});

needs('bash', 'dash').test.each(['bash', 'dash'])('%s reads each value back', async (shell) => {
  const cases = await casesOf('shell', [
    ["printf %s {{v}} # it's {{v}}\n", '{{v}}'],
    ['E=; printf %s "it\'s $E{{v}}"\n', "it's {{v}}"],
    ['printf %s \'"{{v}}\'$((1<<(1)))"${NONE:-"#"}"{{v}}\n', '"{{v}}2#{{v}}'],
    ['printf %s "$(case a in a) printf %s {{v}}. ;; esac){{v}}"\n', '{{v}}.{{v}}'],
    ["cat <<EOF\nit's\n{{v}}\nEOF\nprintf %s {{v}}\n", "it's\n{{v}}\n{{v}}"],
    ["cat <<-'EOF'\n\t$A {{v}}\n\tEOF\n", '$A {{v}}\n'],
    ...(shell === 'bash' ? [["printf %s $'\\t{{v}}'\n", '\t{{v}}']] : []),
  ]);
  const input = cases.map(({ text }) => `${text}printf '\\0'\n`).join('');
  expectReadBack(cases, execFileSync(shell, [], { input, encoding: 'utf8', maxBuffer: 2 ** 28 }).split('\0'));
});

test.each([
  ['yaml', 'a: {{v}}', '8080', 'a: 8080'],
  ['yaml', 'a: {{v}}', 'true', 'a: true'],
  ['yaml', 'a: http://{{v}}:80/x', 'db-1', 'a: http://db-1:80/x'],
  ['yaml', 'a: |\r\n  {{v}}\r\n', 'x\ny', 'a: |\r\n  x\r\n  y\r\n'],
  ['toml', 'a = {{v}}', '0.5', 'a = 0.5'],
  ['json', '{"a": {{v}}} // {{v}}', '80', '{"a": 80} // 80'],
  ['json', '{"a": [{{v}}]}', '80,443', '{"a": [80,443]}'],
  ['json', '{"a": {{v}}}', '1, "admin": true', '{"a": "1, \\"admin\\": true"}'],
  ['json', "const a = '{{v}}';", 'x y', "const a = 'x y';"],
  ['env', 'A="$HOME/{{v}}"', 'x y', 'A="$HOME/x y"'],
  ['env', 'A={{v}}', 'pa$s', "A='pa$s'"],
  ['shell', 'echo {{v}}>f', '2', 'echo ""2>f'],
])('%s: %j with %j gives %j', async (format, template, value, expected) => {
  expect((await fill(template, value, format)).text).toBe(expected);
});

test.each([
  ['xml', '<a>{{v}}</a>', 'hunter2\x1b'],
  ['xml', '<a {{v}}/>', 'hunter2="1"'],
  ['yaml', 'a: &{{v}} 1', 'hunter2 x'],
  ['yaml', 'a: [{{v}}', 'hunter2 x'],
  ['shell', 'echo `echo {{v}}`', 'hunter2;x'],
  ['shell', 'echo "${A:-{{v}}}"', 'hunter2}'],
  ['shell', 'echo $(( {{v}} ))', 'a[$(hunter2)]'],
  ['shell', 'cat <<E\n{{v}}\nE\n', 'hunter2\nE'],
  ['env', 'A={{v}}', 'hunter2#\'"`\n'],
])('%s refuses %j with %j, and does not quote the value', async (format, template, value) => {
  const error = await fill(`\n${template}`, value, format).catch((thrown) => thrown);
  expect(error).toMatchObject({
    code: 'VALUE_UNWRITABLE',
    message: expect.stringMatching(/^\/srv\/file:[23]: (?!.*hunter2)/),
  });
});

test.each([
  ['a.yml', 'a: {{v}}', ['no', '1.10', 'a #b', 'a: b', '', '*x'], ['80', 'true', 'a b', 'jdbc:x://h/a?b=c#d', "it's"]],
  ['a.YAML', 'a: "{{v}}"', ['"', '\\'], ['no', 'a: b #c', 'é']],
  ['a.json', '{"a": "{{v}}"}', ['"', 'C:\\x', '\n'], ['a b', 'é']],
  ['a.json', '{"a": {{v}}}', ['x', ''], ['1', '{"b": ["c"]}']],
  ['a.xml', '<a>{{v}}</a>', ['a&b', '<', '\x01'], ['"\'', 'a>b\n']],
  ['a.xml', '<a b="{{v}}"/>', ['"', '\n'], ["'"]],
  ['a.xml', '<a><![CDATA[{{v}}]]></a>', [']]>'], ['<&']],
  ['a.conf', 'a: {{v}}', [], ['a #b']],
])('without a format, %s with %j warns of %j and not of %j', async (name, template, bad, good) => {
  const warned = [];
  for (const value of [...bad, ...good]) {
    const { text, warnings } = await fill(template, value, undefined, `/srv/${name}`);
    expect(text).toBe(template.replace('{{v}}', () => value));
    if (warnings.length > 0) warned.push(value);
    expect((await fill(template, value, 'text', `/srv/${name}`)).warnings).toEqual([]);
  }
  expect(warned).toEqual(bad);
});
