import { childAt, invalidDescriptor, textAt, type XmlElement } from '../xml';

export interface Interpolator {
  /** Undefined for a text that is or becomes empty. A property that nothing defines stays as written. */
  interpolate(text: string | undefined): string | undefined;
  property(name: string): string | undefined;
}

/** No coordinate comes near this; properties that double each other do. */
const longestValue = 4096;

/** `sections` are projects and profiles, of which the later wins. `given` fills in what none of them defines. */
export function interpolator(
  project: XmlElement | undefined,
  sections: readonly XmlElement[],
  given: ReadonlyMap<string, string>,
  file: string,
): Interpolator {
  const declared = new Map(given);
  for (const section of sections) {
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
