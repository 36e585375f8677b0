import type { FileSetSpec } from '../model/declarations';
import type { ProjectGraph } from '../model/project-node';
import { statIfPresent } from '../support/files';
import { sha256 } from '../support/hash';
import { type Accounts, findAccount } from '../support/owners';
import { mayHoldSecrets } from '../support/secrets/lines';
import { noStamp, settledStampOf } from '../support/stamp';
import { toolBuild } from '../support/version';
import { hashOfListing } from './list-folder';
import type { Listings, LocalSource } from './list-sources';

/** `undefined` for data that holds a function, as nothing tells what a function will answer. */
function hashOf(data: unknown): string | undefined {
  let holdsFunction = false;
  const json = JSON.stringify(data, (_, value) => {
    holdsFunction ||= typeof value === 'function';
    return value;
  });
  return holdsFunction ? undefined : sha256(json);
}

/** The hash of what bears on every file set: which paths are filtered or handled, and which modes and owners they get. */
export function rulesKeyOf({ config, projects }: ProjectGraph, disabled: ReadonlySet<string>): string | undefined {
  const all = [...projects.values()].map(({ declarations }) => declarations);
  const nameOf = (handler: unknown): unknown => (typeof handler === 'function' ? 'function' : handler);
  const idOf = (kind: Accounts, name: string | number | undefined): number | undefined =>
    typeof name === 'string' ? findAccount(kind, name)?.id : name;
  return hashOf([
    toolBuild,
    config.limits,
    [...disabled],
    nameOf(config.values.defaultModificationHandler),
    all.flatMap(({ filters }) => filters.all.map(({ dir, selection }) => [dir, selection])),
    all.flatMap(({ handlers }) => handlers.all.map(({ dir, selection, handler }) => [dir, selection, nameOf(handler)])),
    all
      .flatMap(({ permissions }) => permissions.all)
      .sort((a, b) => a.order - b.order)
      .map(({ project, path, mode, owner, group }) => [
        project,
        path,
        mode,
        idOf('passwd', owner),
        idOf('group', group),
      ]),
  ]);
}

/** Fewer loose files are planned as quickly as their rest is noted. */
const fewestLooseToRest = 50;

/** Whether it takes files or folders as they lie on this machine. */
export function hasLooseSources({ sources }: Pick<FileSetSpec, 'sources'>): boolean {
  return sources.some((source) => typeof source === 'string');
}

/**
 * While this is the same, the file set wants the same files. `undefined` where no key can say so: for generated
 * content, functions, and sources that changed too lately for their stamp to vouch for them.
 */
export function fileSetKeyOf(
  { options, into, mode, sources, ownership }: FileSetSpec,
  fetched: readonly LocalSource[],
  listings: Listings,
  rules: string,
): string | undefined {
  const isCopy = sources.some((source) => typeof source === 'object' && source.kind === 'deployed');
  if (isCopy || options.content !== undefined || options.refreshKey !== undefined) return undefined;
  // Its directories get their owner from its files.
  if (Object.keys(ownership).length > 0) return undefined;
  const listed = [...listings.values()].reduce((sum, { length }) => sum + length, 0);
  // Loose files are searched for secrets on every run, as a secret may be newer than the file that holds it.
  if (hasLooseSources({ sources }) && (listed < fewestLooseToRest || mayHoldSecrets())) return undefined;
  const stamps = fetched.map((source) => {
    const listing = listings.get(source);
    if (listing) return hashOfListing(listing) ?? noStamp;
    const stats = statIfPresent(source.path);
    return stats?.isFile() ? settledStampOf(stats) : noStamp;
  });
  return stamps.includes(noStamp) ? undefined : hashOf([rules, options, into, mode, fetched, stamps]);
}
