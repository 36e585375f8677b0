import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { exitCodes } from '../../packages/cli/src/command';
import { commands } from '../../packages/cli/src/commands';
import { globalOptions } from '../../packages/cli/src/global-options';
import { brokenLinksOf, checkout, found, linksOf, pages, read, sources } from './pages';

const source = sources().join('\n');

function firstCells(text: string): string {
  return found(text, /^\| (.*?) \|/gm).join('\n');
}

test('errors.md has each code of the source once, and no other', () => {
  // Codes reach their errors through helpers too, so every text in their form counts, but for these.
  const otherTexts =
    /^((STOWLINE|IS|ERR|BLOCK|QUOTE)_.*|HOST_TYPE|ENVIRONMENT|JAVA_VERSION|CATALINA_BASE|END_OF_UNIT|BUILD_ID)$/;
  const computed = ['HOST_TYPE_REQUIRED', 'UNKNOWN_HOST_TYPE'];
  const texts = [...found(source, /'([A-Z]+(?:_[A-Z]+)+)'/g), ...found(source, /(?:code:|Code =) '([A-Z]+)'/g)];
  const codes = new Set([...texts.filter((text) => !otherTexts.test(text)), ...computed]);
  expect(found(firstCells(read('docs/errors.md')), /`([A-Z_]+)`/g)).toEqual([...codes].sort());
});

describe('cli.md', () => {
  const page = read('docs/cli.md');
  const section = (title) => page.split(/^## /m).find((text) => text.startsWith(title));
  const flagsIn = (text) => found(text, /`(-[^`]+)`/g);
  const flagsOf = (options) => options.map(({ flags }) => flags).sort();

  test('has every command with its options', () => {
    const leaves = (prefix, specs) =>
      specs.flatMap(({ usage, subcommands, options = [] }) =>
        subcommands
          ? leaves(`${prefix} ${usage}`, subcommands)
          : [[`${prefix} ${usage}`, { all: flagsOf(options), required: flagsOf(options.filter((o) => o.required)) }]],
      );
    const spelledOut = (cell) =>
      cell.replace(/\*\w+\*/g, (name) => page.split('\n').find((line) => line.startsWith(`${name} stands for`)));
    const rows = [...section('Commands').matchAll(/^\| `(deploy .*?)` \|(.*?)\|/gm)].map(([, usage, cell]) => [
      usage,
      { all: flagsIn(spelledOut(cell)), required: found(cell, /`([^`]+)` \(required\)/g) },
    ]);
    expect(Object.fromEntries(rows)).toEqual(Object.fromEntries(leaves('deploy', commands)));
  });

  test('has the options of every command', () => {
    expect(flagsIn(firstCells(section('Options')))).toEqual(flagsOf(globalOptions));
  });

  test("has Stowline's environment variables", () => {
    const names = (text) => new Set(found(text, /\b(STOWLINE_[A-Z_]+)/g));
    expect(names(section('Environment'))).toEqual(names(source));
  });

  test('has the exit codes', () => {
    expect(found(section('Exit codes'), /^\| (\d+)/gm)).toEqual(Object.values(exitCodes).map(String).sort());
  });
});

describe('links', () => {
  test.each(pages)('of %s lead to a file and a heading', (page) => {
    expect(brokenLinksOf(page)).toEqual([]);
  });

  test("of the README reach every page, Intershop's through their overview", () => {
    const intershop = linksOf('docs/intershop.md').map((link) => `docs/${link}`);
    expect(['README.md', ...linksOf('README.md'), ...intershop]).toEqual(expect.arrayContaining(pages));
  });
});

test('architecture.md names each folder of each package', () => {
  const folders = readdirSync(join(checkout, 'packages'))
    .flatMap((name) => readdirSync(join(checkout, 'packages', name, 'src'), { withFileTypes: true }))
    .filter((entry) => entry.isDirectory());
  const named = found(read('docs/architecture.md'), /`([\w-]+)`/g);
  expect(folders.map(({ name }) => name).filter((name) => !named.includes(name))).toEqual([]);
});
