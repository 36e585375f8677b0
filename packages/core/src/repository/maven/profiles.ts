import type { ProfileActivation, Repository } from '../../api/repositories';
import { invalid } from '../../support/check-options';
import { childAt, childrenNamed, textAt, type XmlElement } from '../xml';

/** Java's system properties, by which Maven activates profiles. */
export type SystemProperties = ReadonlyMap<string, string>;

/** A machine for which a POM is read a second time, to see whether a default has decided something. */
export interface OtherMachine {
  readonly properties: SystemProperties;
  /** Ends a sentence that begins with the dependencies of a module. */
  readonly warning: string;
}

/** Fixed, so that a lock file or a bundle does not depend on the machine that made it. */
const defaults = { jdk: '17', name: 'Linux', arch: 'amd64' };
const otherJdks = ['1.8', '11', '21', '25'];
const javaNames: Readonly<Record<string, string>> = {
  linux: 'Linux',
  darwin: 'Mac OS X',
  win32: 'Windows',
  x64: process.platform === 'darwin' ? 'x86_64' : 'amd64',
  arm64: 'aarch64',
};

/** A POM means the same whichever repository it comes from. */
export function activationOf(repositories: readonly Repository[]): ProfileActivation {
  const [first = {}, ...others] = repositories.flatMap((repository) =>
    repository.format === 'maven' && repository.activation ? [repository.activation] : [],
  );
  const textOf = (activation: ProfileActivation): string => [...systemProperties(activation)].sort().join('\n');
  if (others.every((other) => textOf(other) === textOf(first))) return first;
  throw invalid("Two repositories differ in their 'activation'.", 'State it once: it holds for all of them.');
}

export function systemProperties({ jdk = defaults.jdk, os = {}, properties }: ProfileActivation): SystemProperties {
  const version = jdk.replace(/^(?=[5-8](?!\d))/, '1.');
  return new Map(
    Object.entries({
      'java.version': version,
      'java.specification.version': /^(?:1\.)?\d+/.exec(version)?.[0] ?? version,
      'os.name': os.name ?? defaults.name,
      'os.arch': os.arch ?? defaults.arch,
      'os.version': os.version ?? '',
      ...properties,
    }),
  );
}

/** The machines that the user may have meant where `activation` is silent. */
export function otherMachines(activation: ProfileActivation): OtherMachine[] {
  const machine = (change: ProfileActivation, subject: string, assumed: string, example: string): OtherMachine => ({
    properties: systemProperties({ ...activation, ...change }),
    warning: `vary with ${subject}, and ${assumed} is assumed. State yours, as in maven(…, { activation: { ${example} } }).`,
  });
  const name = javaNames[process.platform] ?? process.platform;
  const arch = javaNames[process.arch] ?? process.arch;
  const system = `${defaults.name} on ${defaults.arch}`;
  const here = machine(
    { os: { name, arch } },
    'the operating system',
    system,
    `os: { name: '${name}', arch: '${arch}' }`,
  );
  return [
    ...(activation.jdk ? [] : otherJdks).map((jdk) =>
      machine({ jdk }, 'the JDK', defaults.jdk, `jdk: '${defaults.jdk}'`),
    ),
    ...(activation.os || `${name} on ${arch}` === system ? [] : [here]),
  ];
}

function unlessNegated(condition: string, holds: (wanted: string) => boolean): boolean {
  return condition.startsWith('!') ? !holds(condition.slice(1)) : holds(condition);
}

/** Only three numbers count, so `1.8.0_402` is not above `1.8`. */
function compareJdks(a: string, b: string): number {
  const [left, right] = [a, b].map((version) => version.match(/\d+/g)?.map(Number));
  return [0, 1, 2].map((index) => (left?.[index] ?? 0) - (right?.[index] ?? 0)).find(Boolean) ?? 0;
}

function suitsJdk(condition: string, version: string): boolean {
  const [, open, lower, upper, close] =
    /^([[(])\s*([^,\s\])]*)[^,]*(?:,\s*([^,\s\])]*)\s*([\])])?)?/.exec(condition) ?? [];
  if (!open) return unlessNegated(condition, (prefix) => version.startsWith(prefix));
  if (lower && compareJdks(version, lower) < (open === '[' ? 0 : 1)) return false;
  return !upper || !close || compareJdks(upper, version) >= (close === ']' ? 0 : 1);
}

function isOfFamily(family: string, name: string): boolean {
  const isWindows = name.includes('windows');
  if (family === 'unix') return !isWindows;
  return family === 'dos' ? isWindows : name.includes(family);
}

function suitsSystem(os: XmlElement, properties: SystemProperties): boolean {
  const actual = (name: string): string => properties.get(`os.${name}`)?.toLowerCase() ?? '';
  const tests = ['family', 'name', 'arch', 'version'].flatMap((name) => {
    const holds = (wanted: string): boolean =>
      name === 'family' ? isOfFamily(wanted, actual('name')) : wanted === actual(name);
    const condition = textAt(os, name)?.toLowerCase();
    return condition ? [unlessNegated(condition, holds)] : [];
  });
  return tests.length > 0 && tests.every(Boolean);
}

function suitsProperty(property: XmlElement, properties: SystemProperties): boolean {
  const name = textAt(property, 'name') ?? '';
  const value = textAt(property, 'value');
  if (value) return unlessNegated(value, (wanted) => properties.get(name.replace(/^!/, '')) === wanted);
  return unlessNegated(name, (plain) => Boolean(properties.get(plain)));
}

function isActivated(profile: XmlElement, properties: SystemProperties): boolean {
  const tests = (childAt(profile, 'activation')?.children ?? []).flatMap((condition) => {
    if (condition.name === 'jdk') return [suitsJdk(condition.text, properties.get('java.version') ?? '')];
    if (condition.name === 'os') return [suitsSystem(condition, properties)];
    if (condition.name === 'property') return [suitsProperty(condition, properties)];
    // A POM in a repository has no files beside it.
    return condition.name === 'file' ? [false] : [];
  });
  return tests.length > 0 && tests.every(Boolean);
}

export function profilesOf(project: XmlElement): XmlElement[] {
  return childrenNamed(childAt(project, 'profiles'), 'profile');
}

/** Those that are on by default give way to any other of the same POM. */
export function activeProfiles(project: XmlElement, properties: SystemProperties): XmlElement[] {
  const profiles = profilesOf(project);
  const activated = profiles.filter((profile) => isActivated(profile, properties));
  if (activated.length > 0) return activated;
  return profiles.filter((profile) => textAt(profile, 'activation', 'activeByDefault')?.toLowerCase() === 'true');
}
