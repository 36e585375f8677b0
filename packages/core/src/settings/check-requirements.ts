import { delimiter, dirname, join } from 'node:path';
import type { Assembly } from '../api/modules';
import { formatId } from '../repository/module-id';
import { readIfPresent, realPathOf, statIfPresent } from '../support/files';
import { isWindows } from '../support/paths';
import { toolVersion } from '../support/version';

type Attributes = Readonly<Record<string, string | undefined>>;

function javaHomeOnPath(): string | undefined {
  const name = isWindows ? 'java.exe' : 'java';
  const java = (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find((file) => statIfPresent(file));
  return java && dirname(dirname(realPathOf(java)));
}

/** Java's own expressions match the whole text. One that JavaScript cannot read is not met. */
function matches(expression: string, text: string): boolean {
  const source = expression.replace(/^\(\?i\)/, '');
  try {
    return new RegExp(`^(?:${source})$`, source === expression ? '' : 'i').test(text);
  } catch {
    return false;
  }
}

/** From the JDK's `release` file, as starting Java would cost more than a small deployment. */
function jdkShortfall({ version, vendor }: Attributes, home: string | undefined): string | undefined {
  const wanted = `a JDK${version ? ` of version /${version}/` : ''}${vendor ? ` by /${vendor}/` : ''}`;
  // Up to Java 8 the program lies in the JDK's `jre`.
  const release = home && (readIfPresent(join(home, 'release')) ?? readIfPresent(join(home, '../release')));
  if (!release)
    return `${wanted}, and ${home ? `${home} has no 'release' file` : 'neither target.javaHome, JAVA_HOME nor PATH has one'}`;
  const field = (name: string): string | undefined => new RegExp(`^${name}="(.*)"`, 'm').exec(release.toString())?.[1];
  const [found = 'unknown', maker] = [field('JAVA_VERSION'), field('IMPLEMENTOR')];
  const isMet = (!version || matches(version, found)) && (!vendor || !maker || matches(vendor, maker));
  return isMet ? undefined : `${wanted}, and ${home} is ${found}${maker ? ` by ${maker}` : ''}`;
}

async function rangeShortfall(
  what: string,
  actual: string,
  { version = '*' }: Attributes,
): Promise<string | undefined> {
  const { satisfies } = await import('semver');
  return satisfies(actual, version, { includePrerelease: true })
    ? undefined
    : `${what} ${version}, and this is ${actual}`;
}

/** A warning for each requirement of the assembly that this host does not meet. */
export async function checkRequirements(assembly: Assembly, javaHome: string | undefined): Promise<string[]> {
  const shortfalls: (string | undefined)[] = [];
  for (const { name, attributes } of assembly.extraInfo) {
    if (name === 'requiresStowline') shortfalls.push(await rangeShortfall('Stowline', toolVersion, attributes));
    if (name === 'requiresNode') shortfalls.push(await rangeShortfall('Node', process.versions.node, attributes));
    if (name === 'requiresJdk') shortfalls.push(jdkShortfall(attributes, javaHome ?? javaHomeOnPath()));
  }
  return shortfalls.flatMap((shortfall) => (shortfall ? `${formatId(assembly)} requires ${shortfall}.` : []));
}
