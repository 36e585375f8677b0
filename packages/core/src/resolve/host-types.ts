import type { HostType } from '../api/modules';
import type { TargetFlags } from '../api/target';
import { expandConfs, findConf } from '../repository/confs';
import type { Descriptor } from '../repository/descriptor';
import { formatId } from '../repository/module-id';
import { type Problem, throwProblems } from '../support/error';
import { hostIncludingEverything } from './host-including-everything';

export interface HostChoice {
  readonly hostType?: string;
  readonly environment?: string;
  /** The config's `target`, whose flags overrule the host type's. */
  readonly flags?: Partial<TargetFlags>;
  /** Deployed beside those of the host type. */
  readonly confs?: readonly string[];
}

export interface Declarations {
  readonly hostTypes: readonly HostType[];
  readonly environments: readonly string[];
  readonly initTypes: readonly string[];
}

export function declarationsOf({ extraInfo }: Pick<Descriptor, 'extraInfo'>): Declarations {
  const declared = (kind: string): Readonly<Record<string, string>>[] =>
    extraInfo.filter(({ name, attributes }) => name === kind && attributes.name).map(({ attributes }) => attributes);
  const isSet = (value: string | undefined): boolean => value?.toLowerCase() === 'true';
  return {
    hostTypes: declared('hostType')
      .filter(({ name }) => name !== 'all')
      .map(({ name = '', ...flags }) => ({
        name,
        includeLocal: isSet(flags.includeLocal),
        includeShare: isSet(flags.includeShare),
        includeCartridges: isSet(flags.includeCartridges),
        includeJavadoc: isSet(flags.includeJavadoc),
      })),
    environments: declared('environment').map(({ name = '' }) => name),
    initTypes: declared('initType').map(({ name = '' }) => name),
  };
}

const choices = {
  hostType: { label: 'host type', code: 'HOST_TYPE', option: '--host-type' },
  environment: { label: 'environment', code: 'ENVIRONMENT', option: '--environment' },
} as const;

function checkChoice(
  assembly: Descriptor,
  key: keyof typeof choices,
  choice: HostChoice,
  names: readonly string[],
): Problem[] {
  const chosen = choice[key];
  if (names.length === 0 || (chosen !== undefined && names.includes(chosen))) return [];
  const { label, code, option } = choices[key];
  const fault = chosen === undefined ? `needs a choice of ${label}` : `has no ${label} '${chosen}'`;
  return [
    {
      code: chosen === undefined ? `${code}_REQUIRED` : `UNKNOWN_${code}`,
      message: `The assembly ${formatId(assembly.id)} ${fault}. It has: ${names.join(', ')}.`,
      hint: `Set ${key} in the config, or pass ${option}.`,
    },
  ];
}

function hostTypeNames({ hostTypes }: Declarations): string[] {
  return hostTypes.length > 0 ? [...hostTypes.map(({ name }) => name), 'all'] : [];
}

/** Every choice that the assembly allows. Where it declares none, the `labels` are taken. */
export function allChoices(
  assembly: Descriptor | undefined,
  labels: Record<keyof typeof choices, readonly (string | undefined)[]>,
): HostChoice[] {
  const declarations = declarationsOf(assembly ?? { extraInfo: [] });
  const hostTypes = declarations.hostTypes.length > 0 ? hostTypeNames(declarations) : labels.hostType;
  const environments = declarations.environments.length > 0 ? declarations.environments : labels.environment;
  return hostTypes.flatMap((hostType) => environments.map((environment) => ({ hostType, environment })));
}

/** The host type that was chosen, and the confs of the assembly that it deploys. */
export function chooseHost(assembly: Descriptor, choice: HostChoice): { hostType: HostType; confs: string[] } {
  const declarations = declarationsOf(assembly);
  const { hostTypes, environments, initTypes } = declarations;
  throwProblems([
    ...checkChoice(assembly, 'hostType', choice, hostTypeNames(declarations)),
    ...checkChoice(assembly, 'environment', choice, environments),
  ]);
  const declared = hostTypes.find(({ name }) => name === choice.hostType);
  const hostType = declared ?? hostIncludingEverything(choice.hostType);
  const confs = (declared ? [declared] : hostTypes).map(({ name }) => name);

  if (hostTypes.length === 0) {
    const isCartridges = (conf: string): boolean => environments.some((name) => conf === `${name}-cartridges`);
    confs.push(...(expandConfs(assembly, 'default') ?? []).filter((conf) => !isCartridges(conf)));
  }
  const takesCartridges = (['includeCartridges', 'includeShare', 'includeJavadoc'] as const).some(
    (flag) => hostType[flag] || choice.flags?.[flag],
  );
  if (takesCartridges && hostTypes.length + environments.length > 0) {
    const environment = environments.filter((name) => name === choice.environment);
    confs.push(...[...environment, 'init', ...initTypes].map((name) => `${name}-cartridges`));
  }
  confs.push(...(choice.confs ?? []));
  return { hostType, confs: [...new Set(confs)].filter((conf) => findConf(assembly, conf)) };
}
