import { basename, dirname, join, resolve } from 'node:path';
import type { ModuleId } from '../../api/modules';
import type { Dependency } from '../../repository/descriptor';
import { parseLocation } from '../../repository/location';
import { formatId } from '../../repository/module-id';
import { dependencyOn } from '../../resolve/module-loader';
import { settle } from '../../resolve/settle';
import { scriptError } from '../../scripts/script-location';
import { checkOptions, invalid } from '../../support/check-options';
import { namesIn, statIfPresent } from '../../support/files';
import { suggest } from '../../support/suggest';
import { type BuildContext, withScratch } from '../build-context';
import { checkTexts, parseReleaseId, readDependency } from '../checks';
import type { DependencyDefinition, PublicationConfig } from '../definitions/publication';
import { loadDefinition } from '../load-definition';
import type { Release } from '../release/release';
import { type WriteOptions, type WriteResult, writeReleases } from '../release/write-releases';
import { packFiles, releaseKinds, releaseOf } from './pack-release';
import type { Packing } from './packing';

const configName = 'publish.config.ts';

interface Publication {
  readonly file: string;
  readonly id: ModuleId;
  readonly config: PublicationConfig;
  readonly members: readonly ModuleId[];
}

function configAt(path: string): string {
  return statIfPresent(path)?.isFile() ? path : join(path, configName);
}

/** A set's members, and then the module itself. */
async function readPublications(
  file: string,
  sets: readonly Publication[],
  context: BuildContext,
): Promise<Publication[]> {
  try {
    if (sets.some((set) => set.file === file)) throw invalid('The set is a member of itself.', "Correct 'components'.");
    const config = await loadDefinition<PublicationConfig>(file, 'definePublication', context);
    const set = sets.at(-1);
    const kinds = { ...releaseKinds, id: set ? 'string' : 'string!', dependencies: 'array', components: 'array' };
    checkOptions('The publication', config, kinds);
    checkTexts("'components'", config.components);
    const id = parseReleaseId(config.id ?? `${set?.id.org}:${basename(dirname(file))}:${set?.id.revision}`);
    const own = { file, id, config, members: [] };
    const members = await settle(
      (config.components ?? []).map((folder) =>
        readPublications(configAt(resolve(dirname(file), folder)), [...sets, own], context),
      ),
    );
    return [...members.flat(), { ...own, members: members.flatMap((member) => member.at(-1)?.id ?? []) }];
  } catch (error) {
    throw scriptError(error, file);
  }
}

function dependencyOf(definition: DependencyDefinition, all: readonly Publication[]): Dependency {
  const { module, transitive } = readDependency(definition);
  const sibling = all.find(({ id }) => id.name === module || `${id.org}:${id.name}` === module);
  if (!sibling && !module.includes(':')) {
    const hint = `Write 'org:name:revision', or name one that is published with it. ${suggest(
      module,
      all.map(({ id }) => id.name),
    )}`;
    throw invalid(`The dependency '${module}' is not among the components.`, hint);
  }
  const mapping = new Map([['default', ['default']]]);
  return { ...dependencyOn(sibling ? formatId(sibling.id) : module), mapping, transitive };
}

async function pack(
  { id, config, members }: Publication,
  all: readonly Publication[],
  packing: Packing,
): Promise<Release> {
  try {
    const [first, second] = all.filter((other) => formatId(other.id) === formatId(id));
    if (second)
      throw invalid(`${first?.file} and ${second.file} both publish ${formatId(id)}.`, 'Give each its own id.');
    const declared = [...members.map(formatId), ...(config.dependencies ?? [])];
    const dependencies = declared.map((definition) => dependencyOf(definition, all));
    return { ...releaseOf(id, config, await packFiles(config, id, packing), { dependencies }), dependencies };
  } catch (error) {
    throw scriptError(error, packing.file);
  }
}

/** A module is written after those that it names, so that no reader finds one whose dependency is still to come. */
function dependenciesFirst(all: readonly Publication[]): Publication[] {
  const seen = new Set<Publication>();
  const place = (publication: Publication): Publication[] => {
    if (seen.has(publication)) return [];
    seen.add(publication);
    const named = [
      ...publication.members,
      ...(publication.config.dependencies ?? []).map((one) => dependencyOf(one, all)),
    ];
    const needed = all.filter(({ id }) => named.some(({ org, name }) => org === id.org && name === id.name));
    return [...needed.flatMap(place), publication];
  };
  return all.flatMap(place);
}

/** The folder's own definition, or else those of the folders in it. */
function findConfigs(path: string): string[] {
  const own = configAt(path);
  const inner = statIfPresent(own)
    ? []
    : namesIn(path)
        .sort()
        .map((name) => join(path, name, configName));
  const found = inner.filter((file) => statIfPresent(file));
  return found.length > 0 ? found : [own];
}

export function folderOf({ to }: WriteOptions, context: BuildContext): string | undefined {
  const location = parseLocation(to.location, context.baseDirectory);
  return typeof location === 'string' ? location : undefined;
}

/** Publishes the components and sets in these folders. Nothing is written unless all of them can be. */
export async function publish(
  folders: readonly string[],
  options: WriteOptions,
  context: BuildContext,
): Promise<WriteResult> {
  const files = new Set(folders.flatMap((folder) => findConfigs(resolve(context.baseDirectory, folder))));
  const all = (await settle([...files].map((file) => readPublications(file, [], context)))).flat();
  const repository = folderOf(options, context);
  return withScratch(async (scratch) => {
    const releases = await settle(all.map((one) => pack(one, all, { file: one.file, scratch, repository, context })));
    const ordered = dependenciesFirst(all).flatMap((publication) => releases[all.indexOf(publication)] ?? []);
    return writeReleases(ordered, options, context);
  });
}
