import { dirname, join, parse, resolve } from 'node:path';
import { type Dependency, publicConf } from '../../repository/descriptor';
import { artifactKey, formatId, parseNotation } from '../../repository/module-id';
import { describeAssembly } from '../../resolve/describe-module';
import { dependencyOn, ModuleLoader } from '../../resolve/module-loader';
import { settle } from '../../resolve/settle';
import { scriptError } from '../../scripts/script-location';
import { StowlineError } from '../../support/error';
import { statIfPresent } from '../../support/files';
import type { Reporter } from '../../support/reporter';
import { type BuildContext, withScratch } from '../build-context';
import { parseReleaseId } from '../checks';
import type { AssemblyConfig, AssemblyContext, AssemblySources } from '../definitions/assembly';
import type { ArtifactDefinition } from '../definitions/publication';
import { loadDefinition } from '../load-definition';
import { packFiles, releaseOf } from '../publish/pack-release';
import { packScript, scriptSlotOf } from '../publish/pack-script';
import type { Packing } from '../publish/packing';
import { folderOf } from '../publish/publish';
import type { Release, ReleaseFile } from '../release/release';
import { type WriteOptions, type WriteResult, writeReleases } from '../release/write-releases';
import { checkAssembly } from './check-assembly';
import { declareMembers, declareSubsets, withUsualSubsets } from './declare-members';
import { extraInfoOf } from './extra-info';
import { type InheritedFile, inheritArtifacts, inheritDependencies } from './inherit';
import { orderMembers } from './order-members';
import { resolveMembers } from './resolve-members';
import type { Subsets } from './subsets';
import { Versions } from './versions';

const configName = 'assembly.config.ts';
const orderFile = 'cartridge-order.txt';

export interface AssembleOptions extends WriteOptions {
  /** In place of the one in the definition's id. */
  readonly revision?: string;
  /** These take the place of all other artifacts of their types; with a type of the form `type:name`, of that name only. */
  readonly artifacts: readonly ArtifactDefinition[];
}

export interface AssembleResult extends WriteResult {
  /** In the descriptor's order. */
  readonly components: readonly { org: string; name: string; revision: string; configurations: string[] }[];
}

/** The assembly's own artifact replaces an inherited one of the same identity, and its script the inherited script. */
async function withInherited(own: readonly ReleaseFile[], inherited: readonly InheritedFile[]): Promise<ReleaseFile[]> {
  const slotOf = ({ artifact }: Pick<ReleaseFile, 'artifact'>): string =>
    scriptSlotOf(artifact.type) ? artifact.type : artifactKey(artifact);
  // A TypeScript script is preferred at deployment, so an inherited one must not stay beside the assembly's own Groovy.
  const taken = new Set(own.flatMap((file) => [slotOf(file), scriptSlotOf(file.artifact.type)]));
  const kept = inherited.filter((file) => !taken.has(slotOf(file)));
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
  const given = artifacts.map((artifact) => {
    const [type = '', name] = artifact.type.split(/:(.*)/s);
    return { ...artifact, type, name };
  });
  const isReplaced = (other: ArtifactDefinition): boolean =>
    given.some(
      ({ type, name }) =>
        type === other?.type && (name === undefined || name === (other.name ?? parse(String(other.from)).name)),
    );
  return {
    ...config,
    id: revision === undefined ? config.id : formatId({ ...parseNotation(config.id), revision }),
    artifacts: [...(config.artifacts ?? []).filter((artifact) => !isReplaced(artifact)), ...given],
    inheritFrom: config.inheritFrom?.map((base) => ({
      ...base,
      excludeArtifacts: [...(base.excludeArtifacts ?? []), ...given.map(({ type, name }) => ({ type, name }))],
    })),
  };
}

async function compose(
  declared: AssemblyConfig,
  loader: ModuleLoader,
  packing: Packing,
): Promise<{ release: Release; members: readonly Dependency[] }> {
  const { reporter } = packing.context;
  const directory = dirname(packing.file);
  const id = parseReleaseId(declared.id);
  const versions = new Versions(declared, packing.context, loader);
  const bases = await settle(
    (declared.inheritFrom ?? []).map(async (inheritance) => ({
      inheritance,
      published: await loader.require(await versions.complete(inheritance.assembly)),
    })),
  );
  const config = withUsualSubsets(declared, bases);
  const subsets = declareSubsets(config, bases);
  const inherited = bases.flatMap((base) => inheritDependencies(base, subsets, reporter));
  const forced = (config.force ?? []).map(dependencyOn);
  const unordered = await resolveMembers({
    ...(await declareMembers(config, subsets, { forced, versions, inherited })),
    ...{ id, inherited, forced, loader, reporter },
    confs: subsets.confs,
    vouchedFor: new Set(bases.flatMap(({ published }) => published.descriptor.dependencies.map(formatId))),
  });
  const usual = statIfPresent(join(directory, orderFile)) ? [{ file: orderFile }] : ({ by: 'declaration' } as const);
  const context = { directory, subsets, bases, loader, versions, reporter, everyone: unordered };
  const members = await orderMembers(unordered, config.order ?? usual, context);
  warnOfIdleParts(members, subsets, reporter);

  const extraInfo = await extraInfoOf(subsets, config.requires ?? {}, bases);
  const own = await settle([packFiles(config, id, packing), packScript('settingsScript', config, id, packing)]);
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
  const usual = [configName, 'build.gradle'].map((name) => join(given, name));
  const file = [given, ...usual].find((one) => statIfPresent(one)?.isFile()) ?? join(given, configName);
  const blame = (error: unknown): never => {
    throw scriptError(error, file);
  };
  const directory = dirname(file);
  const openLoader = ({ repositories }: AssemblySources): Promise<ModuleLoader> =>
    ModuleLoader.open({
      ...context,
      ...(repositories ? { repositories, baseDirectory: directory } : { repositories: [options.to] }),
    });
  const find: AssemblyContext['find'] = async (notation, sources = {}) => {
    const loader = await openLoader(sources);
    try {
      const { descriptor } = await loader.require(await new Versions(sources, context, loader).complete(notation));
      return describeAssembly(descriptor, []);
    } finally {
      await loader.close();
    }
  };
  const more = { directory, revision: options.revision, reporter: context.reporter, find };
  const config = await loadDefinition<AssemblyConfig>(file, 'defineAssembly', context, more)
    .then((loaded) => {
      checkAssembly(loaded);
      return withOptions(loaded, options);
    })
    .catch(blame);
  const loader = await openLoader(config);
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
