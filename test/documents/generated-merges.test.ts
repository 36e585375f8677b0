// MERGES=10000 runs that many of each kind, spread over the formats.
import { isDeepStrictEqual } from 'node:util';
import { mergeThreeWay } from '@stowline/core/formats/merge';
import { Author, isMap, randomFrom, render, reordered, styleFrom } from './generate';
import { judge, mergedByGit, withJudges } from './judges';

const formats = ['yaml', 'json', 'toml', 'xml', 'ini', 'env', 'properties'];
const total = Number(process.env.MERGES ?? 700);
const longEnough = 1_800_000;
const clash = Symbol('both changed one key');

async function merge(path, texts) {
  const [base, local, next] = texts.map((text) => Buffer.from(text));
  const result = await mergeThreeWay({ path, base, local, next });
  return result.merged ? { text: Buffer.from(result.merged).toString() } : result;
}

/** A list of named items as a map, as the order of two additions is open. */
function byName(value) {
  if (Array.isArray(value) && value.every(isMap))
    return byName(Object.fromEntries(value.map((item) => [item.name, item])));
  return isMap(value) ? Object.fromEntries(Object.entries(value).map(([key, one]) => [key, byName(one)])) : value;
}

function expected(base, local, next) {
  if (isDeepStrictEqual(base, local)) return next;
  if (isDeepStrictEqual(base, next) || isDeepStrictEqual(local, next)) return local;
  if (!isMap(local) || !isMap(next)) return clash;
  const entries = Object.keys({ ...local, ...next }).map((key) => [key, expected(base?.[key], local[key], next[key])]);
  return entries.some(([, one]) => one === clash)
    ? clash
    : Object.fromEntries(entries.filter(([, one]) => one !== undefined));
}

function generate(format, seed) {
  const random = randomFrom(seed);
  const base = new Author(format, random, 'b').map(0);
  const keysOf = (document) => JSON.stringify(document).match(/(?<=")(text|map|list)_\w+/g) ?? [];
  const comments = Object.fromEntries(
    keysOf(base)
      .filter(() => random.chance(0.3))
      .map((key) => [key, [`about ${key}`]]),
  );
  const style = { ...styleFrom(random), comments };
  const mover = random.pick(['l', 'n', '', '']);
  const sides = ['l', 'n'].map((name) => {
    const author = new Author(format, random, name);
    const document = JSON.parse(JSON.stringify(base));
    random.times(1, 3, () => author.edit(document));
    const key = random.pick(Object.keys(document).filter((one) => keysOf(document).includes(one)));
    const note = key && random.chance(0.5) ? `note of ${name}` : undefined;
    const own = { ...(random.chance(0.4) ? styleFrom(random) : style), comments: { ...comments } };
    if (note) own.comments[key] = [...(comments[key] ?? []), note];
    return { document, note, text: render(format, name === mover ? reordered(document, random) : document, own) };
  });
  return {
    seed,
    base,
    texts: [render(format, base, style), ...sides.map(({ text }) => text)],
    notes: sides.flatMap(({ note }) => note ?? []),
    wanted: expected(...[base, ...sides.map(({ document }) => document)].map(byName)),
  };
}

withJudges.test.each(formats)(
  "merges of %s say what both sides meant, in the format's own parser",
  async (format) => {
    const cases = [];
    for (let seed = 0; seed < total / formats.length; seed++) {
      const one = generate(format, seed);
      cases.push({ ...one, ...(await merge(`a.${format}`, one.texts)) });
    }
    const merged = cases.filter(({ text }) => text !== undefined);
    const readings = judge(
      format,
      merged.map(({ text }) => text),
    );
    const shown = ({ seed, texts, text, conflicts }) => [`seed ${seed}`, ...texts, text ?? conflicts].join('\n=====\n');
    const wrong = merged.filter(({ wanted }, index) => !isDeepStrictEqual(byName(readings[index]), wanted));
    const withoutNote = merged.filter(({ text, notes }) => notes.some((note) => !text.includes(note)));
    const apart = cases.filter(({ wanted }) => wanted !== clash);
    const missed = apart.filter(({ text }) => text === undefined);
    if (process.env.MERGES)
      console.info(
        `${format}: ${cases.length} merges, ${wrong.length} wrong, ${apart.length - missed.length} of ${apart.length} merged`,
      );
    expect([...wrong, ...withoutNote].slice(0, 1).map(shown)).toEqual([]);
    expect(missed.length / apart.length).toBeLessThanOrEqual(0.01);
  },
  longEnough,
);

withJudges.test(
  'the line merge is never bolder than git, and seldom more timid where lines differ',
  async () => {
    const cases = Array.from({ length: total }, (_, seed) => {
      const random = randomFrom(seed);
      const repetition = [0, 0.3, 1][seed % 3];
      const line = () => (random.chance(repetition) ? random.pick(['', '}', 'x']) : `line ${random.below(1e6)}`);
      const base = random.times(1, 25, line);
      const edit = (from) => {
        const lines = [...from];
        random.times(1, 2, () => {
          const taken = lines.splice(random.below(lines.length + 1), random.below(3), ...random.times(0, 2, line));
          if (random.chance(0.1)) lines.splice(random.below(lines.length + 1), 0, ...taken);
        });
        return lines;
      };
      const shared = random.chance(0.15) ? edit(base) : base;
      const isOpen = random.chance(0.2);
      return [base, edit(shared), edit(shared)].map(
        (lines) => lines.join('\n') + (isOpen === random.chance(0.9) ? '' : '\n'),
      );
    });
    const byGit = mergedByGit(cases);
    const ours = [];
    for (const texts of cases) ours.push((await merge('a.txt', texts)).text);
    const bolder = cases.filter((_, index) => ours[index] !== undefined && ours[index] !== byGit[index]);
    const count = (results) => results.filter((text, seed) => seed % 3 === 0 && text !== undefined).length;
    if (process.env.MERGES)
      console.info(
        `lines: ${total} merges, ${bolder.length} bolder; ${count(ours)} of git's ${count(byGit)}; ${ours.filter(Boolean).length} of ${byGit.filter(Boolean).length} in all`,
      );
    expect(
      bolder
        .sort((a, b) => `${a}`.length - `${b}`.length)
        .slice(0, 5)
        .map((texts) => JSON.stringify(texts)),
    ).toEqual([]);
    expect(count(ours) / count(byGit)).toBeGreaterThan(0.95);
  },
  longEnough,
);
