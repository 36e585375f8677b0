import type { FileSet, FileSetOptions, FileSets } from '../api/deployment';
import type { Selection } from '../api/selection';
import type { ArchiveOptions, Source } from '../api/sources';
import type { Target } from '../api/target';
import { parseArtifactNotation } from '../repository/module-id';
import { checkOptions, type OptionKinds } from '../support/check-options';
import { StowlineError } from '../support/error';
import { parseMode } from '../support/modes';
import { checkedArchive, checkedDownload, checkedPath } from './checked-sources';
import type { Declaration, DeclarationList, FileSetSpec } from './declarations';
import { checkedOwnership } from './ownership';

export const patternKinds = 'string|function|array';

const fileSetKinds: OptionKinds<FileSetOptions> = {
  from: 'string|object|array',
  content: 'object',
  into: 'string',
  include: patternKinds,
  exclude: patternKinds,
  rename: 'object|function',
  place: 'function',
  mode: 'number|string',
  owner: 'number|string',
  group: 'number|string',
  replaces: 'boolean',
  winsOver: 'array',
  fallback: 'boolean',
  followLinks: 'boolean',
  filtered: 'boolean',
  version: 'string',
  optional: 'boolean',
  secret: 'boolean',
  refreshKey: 'string',
};

/** Where relative paths start, at the moment of the call. */
export interface PathBases {
  readonly target: Target;
  readonly scriptDirectory: string;
}

export function checkPatterns({ include = [], exclude = [] }: Selection): void {
  if ([include, exclude].flat().every((pattern) => ['string', 'function'].includes(typeof pattern))) return;
  throw new StowlineError({
    code: 'INVALID_OPTION',
    message: "A list under 'include' or 'exclude' holds something that is no pattern.",
    hint: "Give Ant patterns such as '**/*.xml', or functions such as (path) => /\\.xml$/.test(path).",
  });
}

function checkStrip({ strip = 0 }: ArchiveOptions): void {
  if (Number.isInteger(strip) && strip >= 0) return;
  const hint = 'Set it to the number of leading directories to drop.';
  throw new StowlineError({ code: 'INVALID_OPTION', message: `'strip' is ${strip}.`, hint });
}

function absoluteSource(source: Source, { scriptDirectory: directory, target }: PathBases): Source {
  if (typeof source === 'string') return checkedPath(source, directory);
  if (source?.kind === 'artifacts' || source?.kind === 'archive') checkStrip(source);
  if (source?.kind === 'artifacts') return source;
  if (source?.kind === 'deployed') return { ...source, path: target.local(source.path) };
  if (source?.kind === 'archive') return checkedArchive(source, directory);
  if (source?.kind === 'classpath') {
    checkOptions('classpath()', source, { kind: 'string', module: 'string!' });
    parseArtifactNotation(source.module);
    return source;
  }
  if (source?.kind === 'download') return checkedDownload(source, directory);
  throw new StowlineError({
    code: 'INVALID_OPTION',
    message: `'from' holds a value of type ${typeof source} that is no source.`,
    hint: 'Give a path, archive(…), download(…), classpath(…), project.artifacts(…), or a list of them.',
  });
}

function fileSetHandle(spec: Declaration & FileSetSpec, bases: PathBases): FileSet {
  const addPatterns =
    (key: 'include' | 'exclude'): FileSet['include'] =>
    (...patterns) =>
      handle.set({ [key]: [spec.options[key] ?? [], patterns].flat(2) });
  const handle: FileSet = {
    name: spec.name,
    get into(): string {
      return spec.into;
    },
    from: (...sources) => handle.set({ from: [...spec.sources, ...sources] }),
    include: addPatterns('include'),
    exclude: addPatterns('exclude'),
    set(options): FileSet {
      checkOptions(`the file set '${spec.name}'`, options, fileSetKinds);
      checkPatterns(options);
      const { from, into, mode, owner, group, ...rest } = options;
      spec.ownership = { ...spec.ownership, ...checkedOwnership(`the file set '${spec.name}'`, { owner, group }) };
      if (from !== undefined) spec.sources = [from].flat().map((one) => absoluteSource(one, bases));
      if (into !== undefined) spec.into = bases.target.local(into);
      if (mode !== undefined) spec.mode = parseMode(mode);
      spec.options = { ...spec.options, ...rest };
      return handle;
    },
  };
  return handle;
}

export function createFileSets(list: DeclarationList<FileSetSpec>, bases: PathBases): FileSets {
  return list.container({
    add(name: string, options: FileSetOptions): FileSet {
      const spec = list.add(name, {
        options: {},
        ownership: {},
        sources: [],
        into: bases.target.localDirectory,
        mode: undefined,
      });
      const handle = fileSetHandle(spec, bases).set(options);
      if (options.from !== undefined || options.content !== undefined) return handle;
      throw new StowlineError({
        code: 'MISSING_OPTION',
        message: `The file set '${name}' has neither 'from' nor 'content'.`,
        hint: "Say where its files come from, as in { from: './conf' }.",
      });
    },
    get: (name: string): FileSet => fileSetHandle(list.get(name), bases),
  });
}
