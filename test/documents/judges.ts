// The formats' own parsers. Each is started once for many texts.
import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse as parseEnv } from 'dotenv';
import { needs } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';

export const withJudges = needs('/usr/bin/python3', '/usr/lib/python3/dist-packages/yaml', 'xmllint', 'java', 'git');

const output = { encoding: 'utf8', maxBuffer: 2 ** 30 } as const;

function asFiles(texts) {
  const directory = temporaryDirectory();
  for (const [index, text] of texts.entries()) writeFileSync(join(directory, String(index)), text);
  return directory;
}

function byPython(format, texts) {
  const input = JSON.stringify(texts);
  return JSON.parse(execFileSync('/usr/bin/python3', [join(__dirname, 'judge.py'), format], { ...output, input }));
}

/** What each text says, or `{ error }`. */
export function judge(format, texts) {
  if (format === 'env') return texts.map((text) => ({ ...parseEnv(text) }));
  if (format === 'properties') {
    const program = [join(__dirname, 'ReadProperties.java'), asFiles(texts), String(texts.length)];
    return JSON.parse(execFileSync('java', ['-XX:TieredStopAtLevel=1', ...program], output));
  }
  if (format === 'xml' && texts.length > 0) {
    const names = texts.map((_, index) => String(index));
    expect(spawnSync('xmllint', ['--noout', ...names], { ...output, cwd: asFiles(texts) }).stderr).toBe('');
  }
  return byPython(format, texts);
}

/** For each `[base, local, next]`, git's result, or `undefined` where it conflicts. */
export function mergedByGit(cases) {
  const script = `i=0; while [ $i -lt ${cases.length * 3} ]; do
    git merge-file -q -p $((i + 1)) $i $((i + 2)); printf '\\0%s\\0' $?; i=$((i + 3)); done`;
  const parts = execFileSync('sh', ['-c', script], { ...output, cwd: asFiles(cases.flat()) }).split('\0');
  return cases.map((_, index) => (parts[2 * index + 1] === '0' ? parts[2 * index] : undefined));
}
