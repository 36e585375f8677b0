import { execFileSync } from 'node:child_process';
import { shellWord } from '@stowline/core/support/shell-word';
import fc from 'fast-check';
import { needs } from '../support/requirements';
import { component, config, sandbox } from '../support/scenario';

test("no escape code of a file's content reaches the terminal, while our own colours do", async () => {
  const box = sandbox({
    'deploy.config.ts': config("components: { web: './web' }"),
    'web/deploy.config.ts': component("d.files.add('conf', { from: './conf' });"),
    'web/conf/a': 'a\x1b[8m\x1b[31m\x1b]0;title\x07\u009b2J\u202e\rb\r\n',
  });
  const { stdout } = await box.run(['plan', '--diff'], { env: { FORCE_COLOR: '1', NO_COLOR: undefined } });
  expect(stdout).toContain('\x1b[32m+a\\x1b[8m\\x1b[31m\\x1b]0;title\\x07\\x9b2J\\u202e\\x0db\r\x1b[39m\n');
  const asJson = await box.deploy('plan', '--diff');
  expect(asJson.stdout.trimEnd()).not.toMatch(/[\p{Cc}\u202e]/u);
  expect(asJson.json.changes[0].diff).toContain(box.read('web/conf/a').trimEnd());
});

needs('bash', 'dash').test.each(['bash', 'dash'])(
  '%s reads a suggested word as the text that it stands for',
  (shell) => {
    const character = fc.constantFrom(...'a- \n\t\x1b\x85\u202e\'"`$\\%!*~=é😀#');
    const texts = fc.sample(
      fc.array(character, { maxLength: 6 }).map((some) => some.join('')),
      { seed: 6, numRuns: 300 },
    );
    const input = texts.map((text) => `printf '%s\\0' ${shellWord(text)}\n`).join('');
    expect(execFileSync(shell, [], { input, encoding: 'utf8' }).split('\0')).toEqual([...texts, '']);
    expect(input).not.toMatch(/[^\P{Cc}\n]/u);
  },
);

test('on Windows a word gets the quotes of cmd and PowerShell', () => {
  const words = ['C:\\a\\b.txt', 'C:\\a b', "C:\\it's $a"].map((text) => shellWord(text, 'win32'));
  expect(words).toEqual(['C:\\a\\b.txt', '"C:\\a b"', "'C:\\it''s $a'"]);
});
