import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { needs } from '../../../../../test/support/requirements';
import { quoteForPowerShell, quoteForShell, windowsCommandLine } from './quoting';

const word = fc.string({ unit: fc.constantFrom(...'ab \t\n"\'\\$`%;*é\u2018\u2019') });

test('a shell reads back what was quoted for it', () => {
  const words = fc.sample(word, { seed: 1, numRuns: 500 });
  const output = execFileSync('sh', ['-c', `printf '%s\\0' ${words.map(quoteForShell).join(' ')}`], {
    encoding: 'utf8',
  });
  expect(output.split('\0').slice(0, -1)).toEqual(words);
});

needs('python3').test("a Windows command line is the one that Python's subprocess makes", () => {
  // Python leaves a word with a quote but no blank bare, so each gets a blank.
  const lists = fc.sample(fc.array(word.map((text) => ` ${text}`)), { seed: 1, numRuns: 300 });
  const program =
    'import json, subprocess, sys; print(json.dumps([subprocess.list2cmdline(l) for l in json.loads(sys.stdin.buffer.read())]))';
  const full = [...lists, ['', 'plain', 'end\\']].map((list) => ['C:\\my app.exe', ...list]);
  const expected = JSON.parse(
    execFileSync('python3', ['-c', program], { input: JSON.stringify(full), encoding: 'utf8' }),
  );
  expect(full.map(windowsCommandLine)).toEqual(expected);
});

test('typographic quotes do not end a PowerShell text', () => {
  expect(quoteForPowerShell("a'b\u2019$c")).toBe("'a''b\u2019\u2019$c'");
});
