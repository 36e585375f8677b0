import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const checkout = join(__dirname, '../..');

export const pages = [
  'README.md',
  ...readdirSync(join(checkout, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const fenced = /^```(\w*)\n(.*?)^```$/gms;

export function read(path: string): string {
  return readFileSync(join(checkout, path), 'utf8');
}

export function blocksOf(text: string) {
  return [...text.matchAll(fenced)].map(({ 1: language, 2: code, index }) => ({
    language,
    code,
    line: text.slice(0, index).split('\n').length + 1,
  }));
}

export function proseOf(text: string): string {
  return text.replace(fenced, '');
}

/** The file that an example's first line names. */
export function fileNamedBy(code: string): string | undefined {
  return /^\/\/ (\S+\.ts)\b/.exec(code)?.[1];
}

/** The text of every source file of the product. */
export function sources(): string[] {
  return readdirSync(join(checkout, 'packages'))
    .map((name) => `packages/${name}/src`)
    .flatMap((folder) => readdirSync(join(checkout, folder), { recursive: true }).map((name) => `${folder}/${name}`))
    .filter((path) => path.endsWith('.ts') && !path.endsWith('.test.ts'))
    .map(read);
}
