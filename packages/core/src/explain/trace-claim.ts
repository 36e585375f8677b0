import type { Declaration, FileSetSpec } from '../model/declarations';
import type { ProjectGraph } from '../model/project-node';
import { projectOfTask } from '../model/task-names';
import { type Collection, collectFileSet, copiesDeployed } from '../tasks/collect-file-set';
import { type Desired, DesiredTree } from '../tasks/desired-tree';
import {
  fetchSource,
  fileNameOf,
  type LocalSource,
  type SourceContext,
  selectArtifacts,
  visitSource,
} from '../tasks/list-sources';
import type { Claim, Named, Origin } from './explanation';

async function recordsMode(archive: LocalSource, entry: string, context: SourceContext): Promise<boolean> {
  let hasMode = false;
  await visitSource(archive, false, context, (_name, _type, mode, content) => {
    if (typeof content === 'object' && 'archive' in content && content.name === entry) hasMode = mode !== undefined;
  });
  return hasMode;
}

export interface TracedClaim {
  readonly claim: Claim;
  /** The mode that its file set or directory declaration gives it. */
  readonly declaredMode?: number;
  readonly sourceHasMode?: boolean;
}

export function named({ name, project, declared }: Declaration): Named {
  return { name, project, location: declared() };
}

/** Lists the set's sources again, one at a time, so that ordinary runs need not remember where each file came from. */
async function findOrigin(
  { path, claimant }: Desired,
  spec: FileSetSpec,
  context: SourceContext,
): Promise<{ origin: Origin; hasMode: boolean } | undefined> {
  const alone = { ...spec, sources: [], options: { ...spec.options, content: undefined } };
  for (const source of spec.sources) {
    const query = typeof source === 'object' && source.kind === 'artifacts' ? source : undefined;
    const owner = query && context.projects.get(query.project);
    const artifacts = owner && !query.descriptor ? selectArtifacts(owner, query) : [];
    for (const [position, local] of (await fetchSource(source, context)).entries()) {
      const collection: Collection = { tree: new DesiredTree(), directoryModes: new Map() };
      await collectFileSet(alone, [local], claimant, collection, context);
      const found = collection.tree.entries.get(path);
      if (!found) continue;
      const entry = found.source && 'archive' in found.source ? found.source : undefined;
      const artifact = artifacts[position];
      const origin: Origin = {
        kind: local.kind === 'archive' ? 'archive' : 'file',
        path: local.url ?? (found.source && 'file' in found.source ? found.source.file : local.path),
        artifact: artifact && fileNameOf(artifact),
        entry: entry?.name,
      };
      const fileHasMode = entry ? await recordsMode(local, entry.name, context) : local.kind === 'path';
      return { origin, hasMode: found.type === 'directory' ? collection.directoryModes.has(path) : fileHasMode };
    }
  }
  return undefined;
}

/** `twin` is another path with the very same source, which only `deployed()` brings about. */
export async function traceClaim(
  desired: Desired,
  twin: string | undefined,
  { projects, config }: ProjectGraph,
  cacheDirectory: string,
): Promise<TracedClaim> {
  const { task, declared, project = projectOfTask(task) } = desired.claimant;
  const node = projects.get(project);
  const { org, name, revision } = node?.module ?? {};
  const module = org && name && revision ? { org, name, revision } : undefined;
  const claim: Claim = { task, project, module, repository: node?.resolved?.repository };
  const isIt = (declaration: Declaration): boolean => declaration.declared === declared;
  const withDeclaration = (kind: string, declaration: Declaration): Claim => ({
    ...claim,
    declaration: { kind, ...named(declaration) },
  });

  const link = node?.declarations.links.all.find(isIt);
  if (link) return { claim: withDeclaration('link', link) };
  const directory = node?.declarations.directories.all.find(isIt);
  if (directory) {
    const declaredMode = directory.path === desired.path ? directory.mode : undefined;
    return { claim: withDeclaration('directory', directory), declaredMode };
  }
  const fileSet = node?.declarations.files.all.find(isIt);
  if (!fileSet) return { claim };

  const { limits, site, localDirectory, shareDirectory } = config;
  const ownDirectories = [site.stateDirectory, localDirectory, shareDirectory];
  const found = await findOrigin(desired, fileSet, { projects, limits, cacheDirectory, ownDirectories });
  const isCopy = copiesDeployed(fileSet) && (twin !== undefined || desired.type === 'link');
  const source: Origin = found?.origin ?? (isCopy ? { kind: 'copy', path: twin } : { kind: 'generated' });
  const isDirectory = desired.type === 'directory';
  return {
    claim: { ...withDeclaration('file set', fileSet), source: isDirectory ? undefined : source },
    declaredMode: isDirectory ? undefined : fileSet.mode,
    sourceHasMode: found?.hasMode ?? isCopy,
  };
}
