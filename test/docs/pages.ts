import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const checkout = join(__dirname, '../..');

export const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(checkout, 'docs'), { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const fenced = /^```(\w*)\n(.*?)^```$/gms;

export function read(path: string, root = checkout): string {
  return readFileSync(join(root, path), 'utf8');
}

export function blocksOf(text: string) {
  return [...text.matchAll(fenced)].map(({ 1: language, 2: code, index }) => ({
    language,
    code,
    line: text.slice(0, index).split('\n').length + 1,
  }));
}

function proseOf(text: string): string {
  return text.replace(fenced, '');
}

export function found(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map(([, match]) => match).sort();
}

export function linksOf(page: string, root = checkout): string[] {
  const prose = proseOf(read(page, root)).replace(/`.*?`/g, '');
  return found(prose, /\]\(([^)\s]+)\)/g).filter((link) => !/^https?:/.test(link));
}

/** Those that lead to no file beneath `root`, or to no heading in it. */
export function brokenLinksOf(page: string, root = checkout): string[] {
  const anchorOf = (title: string): string =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  return linksOf(page, root).filter((link) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(page), path) : page;
    if (target.startsWith('..') || !existsSync(join(root, target))) return true;
    return (
      anchor !== undefined &&
      !found(proseOf(read(target, root)), /^#+ (.*)/gm)
        .map(anchorOf)
        .includes(anchor)
    );
  });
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
    .map((path) => read(path));
}
