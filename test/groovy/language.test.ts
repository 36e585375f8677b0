import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { hostObject, parseGroovy, runGroovy, Thrown, textOf } from '../../packages/plugins-intershop/src/groovy';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { program } from './generate-program';

const seed = Number(process.env.GROOVY_SEED ?? 17);
const directory = temporaryDirectory();
const source = { file: 'test.gradle', wayOut: '' };
const run = (text) => runGroovy(parseGroovy(text, source), { target: hostObject('Script', {}), disk: { directory } });

function outcomeOf(text) {
  try {
    return `= ${textOf(run(text))}`;
  } catch (error) {
    return error instanceof Thrown ? `! ${error.exception.typeName}` : `refused: ${error.message}`;
  }
}

function problemOf(text) {
  try {
    run(text);
  } catch ({ problems }) {
    return problems[0];
  }
}

/** A program a line, with ¶ for a line break. */
const table = readFileSync(join(__dirname, 'language-table.txt'), 'utf8')
  .trimEnd()
  .split('\n')
  .map((line) => line.replaceAll('¶', '\n').replace('HERE', directory));
const generated = fc.sample(program, { seed, numRuns: Number(process.env.GROOVY_PROGRAMS ?? 25) });

needs('groovy').describe("beside Debian's groovy", () => {
  const answers = new Map();

  beforeAll(() => {
    const programs = [...table, ...generated];
    writeFileSync(join(directory, 'sample.properties'), '# note\na = 1\nb\\ c:x\\\n  y\nd=\\u00e4\n');
    writeFileSync(join(directory, 'programs'), programs.join('\0'));
    const output = execFileSync('groovy', [join(__dirname, 'AskGroovy.groovy'), join(directory, 'programs')], {
      env: { ...process.env, JAVA_OPTS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC' },
      encoding: 'utf8',
      stdio: 'pipe',
      maxBuffer: 2 ** 28,
    });
    const lines = output.trimEnd().split('\n');
    expect(lines).toHaveLength(programs.length);
    for (const [index, line] of lines.entries())
      answers.set(programs[index], decodeURIComponent(line.replaceAll('+', ' ')));
  }, 3_600_000);

  const differences = (programs) =>
    programs
      .map((text) => ({ text, ours: outcomeOf(text), groovy: answers.get(text) }))
      .filter(({ ours, groovy }) => ours !== groovy);

  test('the table gives the same values and exceptions', () => {
    expect(differences(table)).toEqual([]);
  });

  test('generated programs give the same values, or are refused', () => {
    const all = differences(generated);
    expect(all.filter(({ ours }) => !ours.startsWith('refused'))).toEqual([]);
    expect(all.length).toBeLessThan(generated.length / 10);
  });
});

test.each([
  ['new Date()', 'no class Date'],
  ["'ls'.execute()", 'no method execute()'],
  ['try { ant.echo() } catch (e) { }', "no property 'ant'"],
  ['@Grab("a") class A {}', '@Grab'],
  ['enum A { B }', "'enum'"],
  ['new Runnable() { }', 'anonymous classes'],
  ['"${-> 1}"', 'evaluated late'],
  ['double d = 1', 'type double'],
  ["new File('x').text = 'a'", 'only planned'],
  ["System.getProperty('java.version')", 'no JVM'],
])('%s is refused with its line', (code, reason) => {
  expect(problemOf(`// one\n\n${code}`)).toMatchObject({
    message: expect.stringContaining(reason),
    location: 'test.gradle:3',
  });
});

test.each([
  ['brackets', `${'['.repeat(5000)}${']'.repeat(5000)}`],
  ['closures', `${'a {'.repeat(5000)}${'}'.repeat(5000)}`],
  ['strings', `${'"${'.repeat(5000)}1${'}"'.repeat(5000)}`],
  ['operators', `${'!'.repeat(100_000)}1`],
  ['size', '1\n'.repeat(2 ** 19 + 1)],
  ['recursion', 'def f() { f() }; f()'],
  ['ranges', '(1..2000000000).size()'],
])('%s past the limit are refused', (_, text) => {
  expect(problemOf(text).code).toBe('LIMIT_EXCEEDED');
});

test('other line endings give the same value', () => {
  const programs = table.filter((text) => text.includes('\n'));
  expect(programs.map((text) => outcomeOf(text.replaceAll('\n', '\r\n')))).toEqual(programs.map(outcomeOf));
});

test('the parser answers a damaged script with a tree or with a line', () => {
  const piece = fc.constantFrom(
    ...'{ } ( ) [ ] " \' """ / $/ ${ $ \\ /* // . , ; : -> < > * @ ? = 0x 1e class def new case'.split(' '),
    '\n',
    '\0',
    '',
  );
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(4), piece), { minLength: 1, maxLength: 4 });
  fc.assert(
    fc.property(fc.constantFrom(...table, ...generated), damage, (original, edits) => {
      const text = edits.reduce((edited, [place, cut, added]) => {
        const at = place % (edited.length + 1);
        return edited.slice(0, at) + added + edited.slice(at + cut);
      }, original);
      try {
        parseGroovy(text, source);
      } catch (error) {
        // A cause would be a fault of the parser's own.
        expect([error.code, error.cause, error.problems[0].location]).toEqual([
          expect.stringMatching(/^(SCRIPT_SYNTAX|GROOVY_SCRIPT)$/),
          undefined,
          expect.stringMatching(/^test\.gradle:\d+$/),
        ]);
      }
    }),
    { seed, numRuns: Number(process.env.GROOVY_FUZZ ?? 2000) },
  );
}, 3_600_000);
