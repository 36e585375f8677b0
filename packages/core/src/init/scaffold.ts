import { mkdirSync, rmdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { type Problem, throwProblems } from '../support/error';
import { lstatIfPresent, readIfPresent, statIfPresent } from '../support/files';
import { assemblyTemplate } from './assembly-template';
import { componentTemplate } from './component-template';
import { deploymentTemplate } from './deployment-template';
import { isInstalledAbove, toolDirectory, tsconfigText, typeFiles, typePaths, typesFolder } from './editor-types';
import { pluginTemplate } from './plugin-template';

const templates = {
  deployment: deploymentTemplate,
  component: componentTemplate,
  plugin: pluginTemplate,
  assembly: assemblyTemplate,
};

export type TemplateKind = keyof typeof templates;
export const templateKinds = Object.keys(templates) as TemplateKind[];

export interface Scaffolded {
  readonly directory: string;
  readonly written: readonly string[];
  /** Files that the template can do without, and that were there. */
  readonly kept: readonly { readonly path: string; readonly advice: string }[];
  /** To run in the directory. */
  readonly commands: readonly string[];
}

interface NewFile {
  readonly path: string;
  readonly content: string | { readonly link: string };
  /** What to say if it is there. Without this, that is an error. */
  readonly advice?: string;
  /** Nobody edits it, so it is written anew. */
  readonly isGenerated?: boolean;
}

/** Fit for a module, a package and a string in a script, whatever the folder is called. */
function nameFor(directory: string, kind: TemplateKind): string {
  const unaccented = basename(directory).normalize('NFKD').replace(/\p{M}/gu, '');
  const words = unaccented.toLowerCase().match(/[a-z0-9][a-z0-9_]*/g);
  return words?.join('-') ?? kind;
}

function supportingFiles(kind: TemplateKind, directory: string, typesOnly: boolean): NewFile[] {
  const isInstalled = isInstalledAbove(directory);
  // A plugin's tests run under plain Node, which has to find 'stowline/testing'.
  const needsLink = kind === 'plugin' && !isInstalled;
  const needsPaths = !isInstalled && !needsLink;
  const tsconfig = join(directory, 'tsconfig.json');
  const advice = needsPaths
    ? `For types, add to its compilerOptions: "paths": ${typePaths}`
    : 'Check that it includes the new scripts.';
  // That of a clone is right as it is.
  const present = statIfPresent(tsconfig)?.isFile() ? readIfPresent(tsconfig) : undefined;
  const isRight = typesOnly && present !== undefined && (!needsPaths || present.includes(typesFolder));
  const ignored = ['.deploy/', 'listing.txt', 'out/', kind === 'plugin' ? 'node_modules/' : 'repo/'];
  const gitignore = { content: `${ignored.join('\n')}\n`, advice: `Add ${ignored.join(', ')}` };
  return [
    ...(isRight ? [] : [{ path: tsconfig, content: tsconfigText(needsPaths), advice }]),
    ...(typesOnly ? [] : [{ path: join(directory, '.gitignore'), ...gitignore }]),
    ...(needsLink ? [{ path: join(directory, 'node_modules/stowline'), content: { link: toolDirectory() } }] : []),
    ...Object.entries(needsPaths ? typeFiles() : {}).map(([name, content]) => ({
      path: join(directory, typesFolder, name),
      content,
      isGenerated: true,
    })),
  ];
}

/** The path itself if it is taken, or what is above it and no folder. */
function obstacleTo(path: string): string | undefined {
  let existing = path;
  while (!lstatIfPresent(existing)) existing = dirname(existing);
  return existing === path || !statIfPresent(existing)?.isDirectory() ? existing : undefined;
}

/** All or none, so that a failed `init` can be run again. */
function writeAll(files: readonly NewFile[]): void {
  const undo: (() => void)[] = [];
  // Node's recursive mkdir never returns where a file system refuses new names with ENOENT.
  const makeDirectory = (directory: string): void => {
    if (lstatIfPresent(directory)) return;
    makeDirectory(dirname(directory));
    mkdirSync(directory);
    undo.unshift(() => rmdirSync(directory));
  };
  try {
    for (const { path, content } of files) {
      makeDirectory(dirname(path));
      if (typeof content === 'string') writeFileSync(path, content, { flag: 'wx' });
      else symlinkSync(content.link, path, 'junction');
      undo.unshift(() => rmSync(path));
    }
  } catch (error) {
    for (const step of undo) step();
    throw error;
  }
}

/** Writes a template into a directory. Nothing of the user's is ever replaced. */
export function scaffold(kind: TemplateKind, directory: string, typesOnly: boolean): Scaffolded {
  const template = typesOnly ? { files: {}, commands: [] } : templates[kind](nameFor(directory, kind));
  const files: NewFile[] = [
    ...Object.entries<string>(template.files).map(([name, content]) => ({ path: join(directory, name), content })),
    ...supportingFiles(kind, directory, typesOnly),
  ];
  const isStale = ({ path, isGenerated }: NewFile): boolean => Boolean(isGenerated && lstatIfPresent(path)?.isFile());
  const stale = files.filter(isStale);
  const obstacles = new Set(
    files.flatMap((file) => (file.advice || stale.includes(file) ? [] : (obstacleTo(file.path) ?? []))),
  );
  throwProblems(
    [...obstacles].map(
      (path): Problem => ({
        code: 'FILE_EXISTS',
        message: `${path} is there already, so nothing was written.`,
        hint: typesOnly ? 'Move it away first.' : `Move it away, or name a new folder: 'deploy init ${kind} <folder>'.`,
      }),
    ),
  );
  for (const { path } of stale) rmSync(path);
  const fresh = files.filter(({ path }) => !lstatIfPresent(path));
  const kept = files.flatMap((file) => (fresh.includes(file) ? [] : [{ path: file.path, advice: file.advice ?? '' }]));
  writeAll(fresh);
  const written = new Set(fresh.map(({ path, isGenerated }) => (isGenerated ? dirname(path) : path)));
  return { directory, written: [...written], kept, commands: template.commands };
}
