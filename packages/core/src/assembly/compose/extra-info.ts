import type { ExtraInfo } from '../../api/modules';
import { checkOptions, invalid } from '../../support/check-options';
import { errorMessage } from '../../support/error';
import type { Requirements } from '../definitions/assembly';
import type { Base } from './inherit';
import type { Subsets } from './subsets';

function info(name: string, attributes: object): ExtraInfo {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return { name, attributes: Object.fromEntries(given.map(([key, value]) => [key, String(value)])), text: '' };
}

function expressionOf(pattern: string | RegExp | undefined): string | undefined {
  if (pattern instanceof RegExp) return `${pattern.ignoreCase ? '(?i)' : ''}${pattern.source}`;
  try {
    new RegExp(pattern?.replace(/^\(\?i\)/, '') ?? '');
    return pattern;
  } catch (error) {
    throw invalid(
      `The required JDK is not a regular expression: ${errorMessage(error)}`,
      'Write one such as /17\\..*/.',
    );
  }
}

async function ownRequirements(requires: Requirements): Promise<ExtraInfo[]> {
  checkOptions("'requires'", requires, { stowline: 'string', node: 'string', jdk: 'object' });
  const own: ExtraInfo[] = [];
  for (const [name, version] of Object.entries({ requiresStowline: requires.stowline, requiresNode: requires.node })) {
    if (version === undefined) continue;
    const { validRange } = await import('semver');
    if (!validRange(version))
      throw invalid(`'${version}' in 'requires' is no semver range.`, "Write one such as '>=1.2'.");
    own.push(info(name, { version }));
  }
  const { jdk } = requires;
  if (!jdk) return own;
  checkOptions('The required JDK', jdk, { version: 'string|object', vendor: 'string|object' });
  return [...own, info('requiresJdk', { vendor: expressionOf(jdk.vendor), version: expressionOf(jdk.version) })];
}

/** The children of an assembly's `info`. What a base requires holds until the heir says otherwise. */
export async function extraInfoOf(
  { hostTypes, environments, initTypes }: Subsets,
  requires: Requirements,
  bases: readonly Base[],
): Promise<ExtraInfo[]> {
  const inherited = bases
    .flatMap(({ published }) => published.descriptor.extraInfo)
    .filter(({ name }) => /^requires(?:Stowline|Node|Jdk)$/.test(name));
  const requirements = new Map(
    [...inherited, ...(await ownRequirements(requires))].map((entry) => [entry.name, entry]),
  );
  return [
    ...requirements.values(),
    ...hostTypes.map((hostType) => info('hostType', hostType)),
    ...environments.map((name) => info('environment', { name })),
    ...initTypes.map((name) => info('initType', { name })),
  ];
}
