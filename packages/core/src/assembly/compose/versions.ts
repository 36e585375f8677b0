import type { Descriptor } from '../../repository/descriptor';
import { formatId, moduleKey } from '../../repository/module-id';
import type { ModuleLoader } from '../../resolve/module-loader';
import { settle } from '../../resolve/settle';
import { invalid } from '../../support/check-options';
import type { AssemblySources } from '../definitions/assembly';
import type { DefinitionContext } from '../definitions/publication';

type Revisions = Readonly<Record<string, string | undefined>>;

/** By `org.name`, as a property cannot tell the two apart. The value keeps `org:name`. */
function merged(own: Revisions, properties: Revisions, prefix: string): Map<string, { key: string; revision: string }> {
  const given = Object.entries(properties).flatMap(([name, revision]) =>
    name.startsWith(prefix) ? [[name.slice(prefix.length), revision] as const] : [],
  );
  return new Map(
    [...Object.entries(own), ...given].flatMap(([name, value]) => {
      const key = name.includes(':') ? name : name.replace(/\.(?=[^.]*$)/, ':');
      return value?.trim() ? [[name.replace(':', '.'), { key, revision: value.trim() }] as const] : [];
    }),
  );
}

export function hasRevision(notation: string): boolean {
  return notation.split(':').length > 2;
}

export function noRevision(key: string): Error {
  const hint = `Write 'org:name:revision', or set the property version.${key.replace(':', '.')}.`;
  return invalid(`'${key}' has no revision, and is neither inherited nor forced.`, hint);
}

/** The revisions of modules that are named without one. */
export class Versions {
  private readonly named: ReturnType<typeof merged>;
  private readonly filters: ReturnType<typeof merged>;

  constructor(
    { versions = {}, versionFilters = {} }: AssemblySources,
    { properties }: DefinitionContext,
    private readonly loader: ModuleLoader,
  ) {
    this.named = merged(versions, properties, 'version.');
    this.filters = merged(versionFilters, properties, 'filter.');
  }

  async revisionOf(key: string): Promise<string | undefined> {
    const own = this.named.get(key.replace(':', '.')) ?? this.filters.get(key.replace(':', '.'));
    if (own) return own.revision;
    const [first, ...others] = (await this.readFilters()).flatMap(({ id, dependencies }) =>
      dependencies.filter((member) => moduleKey(member) === key).map(({ revision }) => ({ revision, id })),
    );
    const rival = others.find(({ revision }) => revision !== first?.revision);
    if (!first || !rival) return first?.revision;
    throw invalid(
      `The version filters disagree on ${key}: ${formatId(first.id)} has ${first.revision}, and ${formatId(rival.id)} has ${rival.revision}.`,
      `Choose one with the property version.${key.replace(':', '.')}.`,
    );
  }

  async complete(notation: string): Promise<string> {
    if (hasRevision(notation)) return notation;
    const revision = await this.revisionOf(notation);
    if (revision === undefined) throw noRevision(notation);
    return `${notation}:${revision}`;
  }

  private readFilters(): Promise<Descriptor[]> {
    // Intershop's projects also pin their Gradle plugins this way, which are no members and in other repositories.
    const wanted = [...this.filters.values()].filter(({ key }) => !/^com\.intershop\.build[.:]/.test(key));
    return settle(
      wanted.map(async ({ key, revision }) => (await this.loader.require(`${key}:${revision}`)).descriptor),
    );
  }
}
