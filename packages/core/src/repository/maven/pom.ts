import type { ModuleId } from '../../api/modules';
import { childAt, childrenNamed, invalidDescriptor, textAt, type XmlElement } from '../xml';

export interface PomDependency {
  readonly org: string;
  readonly name: string;
  readonly revision: string | undefined;
  readonly type: string;
  readonly classifier: string | undefined;
  readonly scope: string | undefined;
  readonly optional: string | undefined;
  readonly exclusions: readonly { readonly org: string; readonly name: string }[];
}

/** A POM with all that it inherits and imports, and its properties filled in. */
export interface Pom {
  readonly packaging: string;
  readonly dependencies: readonly PomDependency[];
  readonly managed: readonly PomDependency[];
  readonly relocation: Partial<ModuleId> | undefined;
  property(name: string): string | undefined;
}

type Interpolate = (text: string | undefined) => string | undefined;

/** No coordinate comes near this; properties that double each other do. */
const longestValue = 4096;

export function parentOf(project: XmlElement): ModuleId | undefined {
  const parent = childAt(project, 'parent');
  const text = (name: string): string => textAt(parent, name) ?? '';
  return parent && { org: text('groupId'), name: text('artifactId'), revision: text('version') };
}

/** The project and its profiles that are on by default. The others depend on the machine that builds. */
function sectionsOf(project: XmlElement): XmlElement[] {
  const profiles = childrenNamed(childAt(project, 'profiles'), 'profile');
  return [project, ...profiles.filter((profile) => textAt(profile, 'activation', 'activeByDefault') === 'true')];
}

function interpolator(
  lineage: readonly XmlElement[],
  file: string,
): { interpolate: Interpolate; property: Pom['property'] } {
  const [project] = lineage;
  const declared = new Map<string, string>();
  for (const section of lineage.toReversed().flatMap(sectionsOf)) {
    for (const { name, text } of childAt(section, 'properties')?.children ?? []) declared.set(name, text);
  }
  const fromModel = (name: string): string | undefined => {
    const path = name.replace(/^(?:project|pom)\./, '').split('.');
    const isInherited = path.length === 1 && (path[0] === 'groupId' || path[0] === 'version');
    return textAt(project, ...path) ?? (isInherited ? textAt(project, 'parent', ...path) : undefined);
  };
  const values = new Map<string, string | undefined>();
  const property = (name: string, depth = 0): string | undefined => {
    if (depth > 100) throw invalidDescriptor(file, `the property '${name}' is defined by itself.`);
    if (!values.has(name)) {
      const isModel = /^(?:project|pom)\./.test(name);
      values.set(
        name,
        fill(isModel ? (fromModel(name) ?? declared.get(name)) : (declared.get(name) ?? fromModel(name)), depth + 1),
      );
    }
    return values.get(name);
  };
  const fill = (text: string | undefined, depth: number): string | undefined => {
    if ((text?.length ?? 0) > longestValue)
      throw invalidDescriptor(file, `a value is over ${longestValue} characters long.`);
    const filled = text?.replace(/\$\{([^}]+)\}/g, (whole, name) => property(name, depth) ?? whole);
    if ((filled?.length ?? 0) > longestValue)
      throw invalidDescriptor(file, `a value grows past ${longestValue} characters.`);
    return filled;
  };
  return { property, interpolate: (text) => fill(text, 0) || undefined };
}

function readDependency(element: XmlElement, interpolate: Interpolate): PomDependency {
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
      org: value(exclusion, 'groupId') ?? '*',
      name: value(exclusion, 'artifactId') ?? '*',
    })),
  };
}

function keyOf({ org, name, type, classifier }: PomDependency): string {
  return `${org}:${name}:${type}:${classifier ?? ''}`;
}

/** Of two entries for one artifact the first counts. */
function byKey(dependencies: readonly PomDependency[]): Map<string, PomDependency> {
  const found = new Map<string, PomDependency>();
  for (const dependency of dependencies) if (!found.has(keyOf(dependency))) found.set(keyOf(dependency), dependency);
  return found;
}

/** `lineage` is the project, then its parents. Inheritance comes first, so a child's properties reach into its parents. */
export async function readPom(
  lineage: readonly XmlElement[],
  file: string,
  importBom: (id: ModuleId) => Promise<Pom>,
): Promise<Pom> {
  const [project] = lineage;
  const { interpolate, property } = interpolator(lineage, file);
  const collect = (...path: string[]): PomDependency[] => {
    const elements = lineage.flatMap((pom) =>
      sectionsOf(pom).flatMap((section) => childrenNamed(childAt(section, ...path), 'dependency')),
    );
    return [...byKey(elements.map((element) => readDependency(element, interpolate))).values()];
  };

  const own = collect('dependencyManagement', 'dependencies');
  const entries = own.filter(({ scope }) => scope !== 'import');
  for (const { org, name, revision = '' } of own.filter(({ scope }) => scope === 'import')) {
    entries.push(...(await importBom({ org, name, revision })).managed);
  }
  const managed = byKey(entries);
  const dependencies = collect('dependencies').map((dependency) => {
    const defaults = managed.get(keyOf(dependency));
    return {
      ...dependency,
      revision: dependency.revision ?? defaults?.revision,
      scope: dependency.scope ?? defaults?.scope,
      exclusions: dependency.exclusions.length > 0 ? dependency.exclusions : (defaults?.exclusions ?? []),
    };
  });

  const relocation = childAt(project, 'distributionManagement', 'relocation');
  const moved = (name: string): string | undefined => interpolate(textAt(relocation, name));
  return {
    packaging: interpolate(textAt(project, 'packaging')) ?? 'jar',
    dependencies,
    managed: [...managed.values()],
    relocation: relocation && { org: moved('groupId'), name: moved('artifactId'), revision: moved('version') },
    property,
  };
}
