import { existsSync, mkdirSync, readFileSync, realpathSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { readProperties, StowlineError } from 'stowline';

/** Nothing if the file is missing. */
export async function storedProperties(file: string | undefined): Promise<Record<string, string>> {
  const entries = file !== undefined && existsSync(file) ? [...(await readProperties(file))] : [];
  return Object.fromEntries(entries.map(([key, value]) => [key, value.trim()]));
}

function escaped(text: string): string {
  const asCode = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replaceAll('\\', '\\\\').replace(/[^ -~]/g, asCode);
}

/** A comment, or a key and its value with the lines that continue it. */
const logicalLine = /[ \t\f]*[#!][^\r\n]*(?:\r\n?|\n|$)|(?:\\(?:\r\n|[\s\S]|$)|[^\\\r\n])*(?:\r\n?|\n|$)/g;

/** Sets keys and keeps every other byte, as the file is the developer's and may hold passwords. */
export function storeProperties(path: string, values: Readonly<Record<string, string>>): void {
  const file = existsSync(path) ? realpathSync(path) : path;
  const text = existsSync(file) ? readFileSync(file, 'latin1') : '';
  if (text.includes('\0')) {
    const message = `${file} is in UTF-16, which Gradle does not read either.`;
    throw new StowlineError({ code: 'INVALID_SETTING', message, hint: 'Save it as UTF-8 or Latin-1.' });
  }
  const ending = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  const [mark = ''] = /^\xef\xbb\xbf/.exec(text) ?? [];
  const lineOf = (key: string): string => `${escaped(key)}=${escaped(values[key] ?? '')}${ending}`;
  const lacking = new Set(Object.keys(values));
  const edited = text.slice(mark.length).replace(logicalLine, (line) => {
    const written = /^[ \t\f]*([^\s=:]*)/.exec(line)?.[1];
    const key = Object.keys(values).find((known) => escaped(known) === written);
    if (key === undefined) return line;
    return lacking.delete(key) ? lineOf(key) : '';
  });
  // An empty line ends a last value that would go on.
  const gap = ending.repeat(Number(/[^\r\n]$/.test(edited)) + Number(/\\(\r\n?|\n)?$/.test(edited)));
  mkdirSync(dirname(file), { recursive: true });
  const temporary = `${file}.${process.pid}`;
  const mode = existsSync(file) ? statSync(file).mode : undefined;
  writeFileSync(temporary, mark + edited + (lacking.size > 0 ? gap : '') + [...lacking].map(lineOf).join(''), {
    encoding: 'latin1',
    mode,
    flush: true,
  });
  renameSync(temporary, file);
}
