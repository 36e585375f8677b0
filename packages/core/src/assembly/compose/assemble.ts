import { dirname, join, resolve } from 'node:path';
import { type Dependency, publicConf } from '../../repository/descriptor';
import { artifactKey, formatId, parseNotation } from '../../repository/module-id';
import { dependencyOn, ModuleLoader } from '../../resolve/module-loader';
import { settle } from '../../resolve/settle';
import { scriptError } from '../../scripts/script-location';
import { StowlineError } from '../../support/error';
import { statIfPresent } from '../../support/files';
import type { Reporter } from '../../support/reporter';
import { type BuildContext, withScratch } from '../build-context';
import { parseReleaseId } from '../checks';
import type { AssemblyConfig } from '../definitions/assembly';
import type { ArtifactDefinition } from '../definitions/publication';
import { loadDefinition } from '../load-definition';
import { packFiles, releaseOf } from '../publish/pack-release';
import { packScript, scriptKinds } from '../publish/pack-script';
import type { Packing } from '../publish/packing';
import { folderOf } from '../publish/publish';
import type { Release, ReleaseFile } from '../release/release';
import { type WriteOptions, type WriteResult, writeReleases } from '../release/write-releases';
import { checkAssembly } from './check-assembly';
import { declareMembers, declareSubsets } from './declare-members';
import { extraInfoOf } from './extra-info';
import { type InheritedFile, inheritArtifacts, inheritDependencies } from './inherit';
import { orderMembers } from './order-members';
import { resolveMembers } from './resolve-members';
import type { Subsets } from './subsets';

const configName = 'assembly.config.ts';
const orderFile = 'cartridge-order.txt';

export interface AssembleOptions extends WriteOptions {
  /** In place of the one in the definition's id. */
  readonly revision?: string;
  /** These take the place of all other artifacts of their types. */
  readonly artifacts: readonly ArtifactDefinition[];
}

export interface AssembleResult extends WriteResult {
  /** In the descriptor's order. */
  readonly components: readonly { org: string; name: string; revision: string; configurations: string[] }[];
}

/** The assembly's own artifact replaces an inherited one of the same identity, and its script the inherited script. */
async function withInherited(own: readonly ReleaseFile[], inherited: readonly InheritedFile[]): Promise<ReleaseFile[]> {
  const slotOf = ({ artifact }: Pick<ReleaseFile, 'artifact'>): string =>
    Object.values(scriptKinds).some(({ type }) => type === artifact.type) ? artifact.type : artifactKey(artifact);
  const kept = inherited.filter((file) => !own.some((other) => slotOf(other) === slotOf(file)));
  const fetched = kept.map(async (file) => {
    const rival = kept.find((other) => slotOf(other) === slotOf(file));
    if (!rival || rival === file) return { ...file, file: await file.fetch() };
    throw new StowlineError({
      code: 'DUPLICATE_ARTIFACT',
      message: `${slotOf(file)} is inherited from both ${formatId(rival.from)} and ${formatId(file.from)}.`,
      hint: "Leave one out with 'excludeArtifacts', or rename it in 'eachArtifact'.",
    });
  });
  return [...own, ...(await settle(fetched))];
}

function warnOfIdleParts(members: readonly Dependency[], { hostTypes }: Subsets, reporter: Reporter): void {
  const isDeployed = ({ mapping }: Dependency): boolean => !mapping.has('default') || mapping.size > 1;
  const idle = hostTypes.length > 0 ? members.filter((member) => !isDeployed(member)) : [];
  if (idle.length > 0) {
    const names = idle.map(({ name }) => name).join(', ');
    reporter.warn(`No host type deploys ${names}: they are only in the conf 'default'. Include them in a host type.`);
  }
  for (const { name, ...flags } of hostTypes) {
    if (Object.values(flags).includes(true)) continue;
    reporter.warn(`The host type '${name}' takes no local, shared or cartridge files. Is includeLocal: true missing?`);
  }
}

function withOptions(config: AssemblyConfig, { revision, artifacts }: AssembleOptions): AssemblyConfig {
  const type = artifacts.map((artifact) => artifact.type);
  return {
    ...config,
    id: revision === undefined ? config.id : formatId({ ...parseNotation(config.id), revision }),
    artifacts: [...(config.artifacts ?? []).filter((artifact) => !type.includes(artifact?.type)), ...artifacts],
    inheritFrom: config.inheritFrom?.map((base) => ({
      ...base,
      excludeArtifacts: [...(base.excludeArtifacts ?? []), { type }],
    })),
  };
}

async function compose(
  config: AssemblyConfig,
  loader: ModuleLoader,
  packing: Packing,
): Promise<{ release: Release; members: readonly Dependency[] }> {
  const { reporter } = packing.context;
  const directory = dirname(packing.file);
  const id = parseReleaseId(config.id);
  const bases = await settle(
    (config.inheritFrom ?? []).map(async (inheritance) => ({
      inheritance,
      published: await loader.require(inheritance.assembly),
    })),
  );
  const subsets = declareSubsets(config, bases);
  const inherited = bases.flatMap((base) => inheritDependencies(base, subsets, reporter));
  const forced = (config.force ?? []).map(dependencyOn);
  const unordered = await resolveMembers({
    ...declareMembers(config, subsets, [...inherited, ...forced]),
    ...{ id, inherited, forced, loader, reporter },
    confs: subsets.confs,
    vouchedFor: new Set(bases.flatMap(({ published }) => published.descriptor.dependencies.map(formatId))),
  });
  const usual = statIfPresent(join(directory, orderFile)) ? [{ file: orderFile }] : ({ by: 'declaration' } as const);
  const context = { directory, subsets, bases, loader, reporter, everyone: unordered };
  const members = await orderMembers(unordered, config.order ?? usual, context);
  warnOfIdleParts(members, subsets, reporter);

  const extraInfo = await extraInfoOf(subsets, config.requires ?? {}, bases);
  const own = await settle([packFiles(config, id, packing), packScript('settingsScript', config, packing)]);
  const files = await withInherited(
    own.flat(),
    bases.flatMap((base) => inheritArtifacts(base, subsets)),
  );
  const confs = subsets.confs.map((name) => publicConf(name));
  return { members, release: releaseOf(id, config, files, { confs, extraInfo, dependencies: members }) };
}

/** Builds the assembly that a folder or file defines, and publishes it. */
export async function assemble(path: string, options: AssembleOptions, context: BuildContext): Promise<AssembleResult> {
  const given = resolve(context.baseDirectory, path);
  const file = statIfPresent(given)?.isFile() ? given : join(given, configName);
  const blame = (error: unknown): never => {
    throw scriptError(error, file);
  };
  const config = await loadDefinition<AssemblyConfig>(file, 'defineAssembly', context)
    .then((loaded) => {
      checkAssembly(loaded);
      return withOptions(loaded, options);
    })
    .catch(blame);
  const { repositories } = config;
  const sources = repositories ? { repositories, baseDirectory: dirname(file) } : { repositories: [options.to] };
  const loader = await ModuleLoader.open({ ...context, ...sources });
  return withScratch(async (scratch) => {
    const packing = { file, scratch, repository: folderOf(options, context), context };
    const { release, members } = await compose(config, loader, packing).catch(blame);
    return {
      ...(await writeReleases([release], options, context)),
      components: members.map(({ org, name, revision, mapping }) => ({
        org,
        name,
        revision,
        configurations: [...mapping.keys()],
      })),
    };
  }).finally(() => loader.close());
}
