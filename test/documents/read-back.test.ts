import { execFileSync } from 'node:child_process';
import { envContent, iniContent, jsonContent, tomlContent, yamlContent } from '@stowline/core/filters/document-content';
import fc from 'fast-check';
import { runFilter } from '../support/filtering';
import { Author, isMap, randomFrom, render, styleFrom } from './generate';
import { judge, withJudges } from './judges';

const count = Number(process.env.EDITS ?? 150);
const tricky = [
  'no',
  'On',
  '~',
  'null',
  '1.10',
  '010',
  '1e3',
  '1_000',
  '12:30',
  '0x1F',
  '2001-01-01',
  '.inf',
  '=',
  '<<',
  'a: b #c',
  '- a',
  '',
  '---',
  '10.0.0.1',
  'C:\\new\\',
];
const pieces = [...' \n\t#;:=-\'"`\\$%&*!|>[]{},?@~aé€😀\u2028\u0085'];
const text = fc.oneof(fc.constantFrom(...tricky), fc.string({ unit: fc.constantFrom(...pieces), maxLength: 5 }));
const plain = fc.oneof({ weight: 6, arbitrary: text }, fc.boolean(), fc.constantFrom(0, -1, 1.5, 1e21, 1e-7, 2 ** 53));
const nested = fc.oneof(
  { weight: 4, arbitrary: plain },
  fc.array(plain),
  fc.dictionary(text, fc.oneof(plain, fc.array(plain)), { noNullPrototype: true }),
);

const filters = { yaml: yamlContent, json: jsonContent, toml: tomlContent, ini: iniContent, env: envContent };
const edit = (format, content, set) => runFilter(filters[format]({ set }), content, { path: `a.${format}` });

/** Sets, adds or removes something at any depth, in the document too. Returns the path and the value. */
function change(document, random, value, format) {
  let [holder, path] = [document, ''];
  for (;;) {
    const key = random.pick(Object.keys(holder));
    const step = Array.isArray(holder) ? `[${key}]` : `${path && '.'}${key}`;
    const mustDescend = (format === 'ini' && path === '') || (format === 'toml' && /list_\w+$/.test(path));
    if (typeof holder[key] === 'object' && (mustDescend || random.chance(0.6)))
      [holder, path] = [holder[key], path + step];
    else if (isMap(holder) && random.chance(0.5)) {
      const removes = random.chance(0.4);
      if (removes) delete holder[key];
      else holder.added = value;
      return removes ? [path + step, null] : [`${path}${path && '.'}added`, value];
    } else {
      holder[key] = value;
      return [path + step, value];
    }
  }
}

withJudges.test.each(['yaml', 'json', 'toml', 'ini', 'env'])(
  "what is set in %s reads back in the format's own parser",
  async (format) => {
    const isFlat = format === 'ini' || format === 'env';
    const cases = [];
    for (const [seed, value] of fc.sample(isFlat ? text : nested, { seed: 1, numRuns: count }).entries()) {
      const random = randomFrom(seed);
      const document = new Author(format, random, 'b').map(0);
      const before = render(format, document, { ...styleFrom(random), comments: { text_b1: ['kept'] } });
      const set = Object.fromEntries([change(document, random, value, format)]);
      const result = await edit(format, before, set).catch((error) => {
        // These two have no escapes, and say so.
        if (!isFlat || error.code !== 'DOCUMENT_EDIT_INVALID')
          throw new Error(JSON.stringify([error.message, before, set]));
      });
      if (result) cases.push({ before, set, after: result.text, document });
    }
    const readings = judge(
      format,
      cases.map(({ after }) => after),
    );
    for (const [index, one] of cases.entries()) expect({ ...one, document: readings[index] }).toEqual(one);
    expect(cases.length).toBeGreaterThan(count * 0.6);
  },
);

test('a shell that sources the file gets the values, and runs nothing', async () => {
  const values = [...fc.sample(text, { seed: 2, numRuns: count }), "'$(echo ran)", '\'"`echo ran`'].filter(
    (value) => !/[\u2028\u0085]/.test(value),
  );
  const set = Object.fromEntries(values.map((value, index) => [`V${index}`, value]));
  const { text: script } = await edit('env', 'export V0="x"\n', set);
  const printed = execFileSync('sh', [
    '-c',
    `${script}printf '%s\\0' ${Object.keys(set)
      .map((name) => `"$${name}"`)
      .join(' ')}`,
  ]);
  expect(printed.toString().split('\0').slice(0, -1)).toEqual(values);
});
