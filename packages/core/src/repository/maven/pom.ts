import type { ModuleId } from '../../api/modules';
import type { ProfileActivation } from '../../api/repositories';
import type { PomDependency, PomModel } from '../descriptor';
import { childAt, childrenNamed, textAt, type XmlElement } from '../xml';
import { type Interpolator, interpolator } from './interpolator';
import { activeProfiles, otherMachines, profilesOf, type SystemProperties, systemProperties } from './profiles';

/** A POM with all that it inherits and imports, and its properties filled in. */
export interface Pom extends PomModel {
  readonly relocation: Partial<ModuleId> | undefined;
  /** Each ends a sentence that begins with its dependencies. */
  readonly warnings: readonly string[];
  property(name: string): string | undefined;
}

/** The project, then its parents. */
type Lineage = readonly XmlElement[];

type Merged = Interpolator & Pick<PomModel, 'dependencies' | 'managed'>;

export function parentOf(project: XmlElement): ModuleId | undefined {
  const parent = childAt(project, 'parent');
  const text = (name: string): string => textAt(parent, name) ?? '';
  return parent && { org: text('groupId'), name: text('artifactId'), revision: text('version') };
}

function readDependency(element: XmlElement, interpolate: Interpolator['interpolate'] = (text) => text): PomDependency {
  const value = (owner: XmlElement, name: string): string | undefined => interpolate(textAt(owner, name));
  return {
    org: value(element, 'groupId') ?? '',
    name: value(element, 'artifactId') ?? '',
    revision: value(element, 'version'),
    type: value(element, 'type') ?? 'jar',
    classifier: value(element, 'classifier'),
    scope: value(element, 'scope'),
    optional: value(element, 'optional'),
    exclusions: childrenNamed(childAt(element, 'exclusions'), 'exclusion').map((exclusion) => ({
      org: value(exclusion, 'groupId') ?? '',
      name: value(exclusion, 'artifactId') ?? '',
    })),
  };
}

function keyOf({ org, name, type, classifier }: PomDependency): string {
  return `${org}:${name}:${type}:${classifier ?? ''}`;
}

/** Maven merges entries before it fills in their properties. */
function writtenKeyOf(element: XmlElement): string {
  return keyOf(readDependency(element));
}

/** Of two entries for one artifact the later counts, in the place of the earlier. */
function distinct<Entry>(entries: readonly Entry[], key: (entry: Entry) => string): Entry[] {
  return [...new Map(entries.map((entry) => [key(entry), entry])).values()];
}

function supplemented<Entry>(own: readonly Entry[], more: readonly Entry[], key: (entry: Entry) => string): Entry[] {
  if (more.length === 0) return [...own];
  const merged = new Map(own.map((entry) => [key(entry), entry]));
  for (const entry of more) if (!merged.has(key(entry))) merged.set(key(entry), entry);
  return [...merged.values()];
}

/** A profile's entries override its project's, and a project's its parent's, whose properties it also overrides. */
function merge(lineage: Lineage, properties: SystemProperties, file: string): Merged {
  const generations = lineage.map((project) => [project, ...activeProfiles(project, properties)]);
  const { interpolate, property } = interpolator(lineage[0], generations.toReversed().flat(), properties, file);
  const collect = (...path: string[]): PomDependency[] =>
    generations
      .map((sections) => {
        const [own = [], ...added] = sections.map((section) => childrenNamed(childAt(section, ...path), 'dependency'));
        // Maven leaves a repeated entry of dependencyManagement alone until it has something to merge.
        return path.length > 1 && added.flat().length === 0 ? own : distinct([...own, ...added.flat()], writtenKeyOf);
      })
      .reduceRight((inherited, own) => supplemented(own, inherited, writtenKeyOf))
      .map((element) => readDependency(element, interpolate));
  return {
    interpolate,
    property,
    dependencies: collect('dependencies'),
    managed: collect('dependencyManagement', 'dependencies'),
  };
}

function withDefaults({ dependencies, managed }: Pick<PomModel, 'dependencies' | 'managed'>): PomDependency[] {
  return dependencies.map((own) => {
    const entries = [own, ...managed.filter((entry) => entry.name === own.name && keyOf(entry) === keyOf(own))];
    return {
      ...own,
      revision: entries.find(({ revision }) => revision)?.revision,
      scope: entries.find(({ scope }) => scope)?.scope,
      exclusions: entries.find(({ exclusions }) => exclusions.length > 0)?.exclusions ?? [],
    };
  });
}

function isForRunTime({ scope = 'compile' }: PomDependency): boolean {
  return scope === 'compile' || scope === 'runtime';
}

/** Where what runs depends on a machine that we had to assume, or cannot see. */
function doubtsAbout(lineage: Lineage, merged: Merged, activation: ProfileActivation, file: string): string[] {
  const profiles = lineage.flatMap(profilesOf);
  const asksFor = (condition: string): XmlElement[] =>
    profiles.filter((profile) => childAt(profile, 'activation', condition));
  const outcome = (model: Merged): string => JSON.stringify(withDefaults(model).filter(isForRunTime));
  const machines = asksFor('jdk').length + asksFor('os').length > 0 ? otherMachines(activation) : [];
  const byFile = asksFor('file').filter(
    (profile) =>
      childAt(profile, 'activation', 'file')?.children.some(({ text }) => /^(?:\/|\$\{(?!.*basedir))/.test(text)) &&
      childAt(profile, 'dependencies')?.children.some((element) => isForRunTime(readDependency(element))),
  );
  return [
    ...new Set([
      ...machines.flatMap(({ properties, warning }) =>
        outcome(merge(lineage, properties, file)) === outcome(merged) ? [] : [warning],
      ),
      ...byFile.map(
        (profile) =>
          `leave out the profile '${textAt(profile, 'id')}', which looks for a file on the machine that builds.`,
      ),
    ]),
  ];
}

export async function readPom(
  lineage: Lineage,
  file: string,
  activation: ProfileActivation,
  importBom: (id: ModuleId) => Promise<Pom>,
): Promise<Pom> {
  const [project] = lineage;
  const merged = merge(lineage, systemProperties(activation), file);
  const { interpolate, property, dependencies } = merged;
  const isImport = ({ scope, type }: PomDependency): boolean => scope === 'import' && type === 'pom';
  let managed = merged.managed.filter((entry) => !isImport(entry));
  for (const { org, name, revision = '' } of merged.managed.filter(isImport)) {
    managed = supplemented(managed, (await importBom({ org, name, revision })).managed, keyOf);
  }

  const relocation = childAt(project, 'distributionManagement', 'relocation');
  const moved = (name: string): string | undefined => interpolate(textAt(relocation, name));
  return {
    packaging: interpolate(textAt(project, 'packaging')) ?? 'jar',
    dependencies: withDefaults({ dependencies, managed }),
    managed,
    relocation: relocation && { org: moved('groupId'), name: moved('artifactId'), revision: moved('version') },
    warnings: doubtsAbout(lineage, merged, activation, file),
    property,
  };
}
