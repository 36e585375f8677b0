import type { FleetHost } from '../../api/fleet';
import type { VariableValues } from '../../api/variables';
import type { ReleaseInput } from '../release/running-release';
import type { StableSite } from '../release/stable-command';

/** Who a host is, for the command that runs there. */
export function hostArguments({ name, environment, hostType }: FleetHost): string[] {
  return [
    `--host=${name}`,
    `--environment=${environment}`,
    ...(hostType === undefined ? [] : [`--host-type=${hostType}`]),
  ];
}

/** Of secrets, only the names are kept; and so it is with `-P`, as nothing marks a password that is typed there. */
export function storableSite(
  host: FleetHost,
  { host: overlay, properties = {}, hidden = [] }: ReleaseInput,
): StableSite {
  const withheld = Object.keys(properties);
  const isSecret = (value: unknown): boolean =>
    hidden.some((secret) => JSON.stringify(value)?.includes(JSON.stringify(secret).slice(1, -1)));
  const withoutSecrets = (values: VariableValues, prefix: string): VariableValues =>
    Object.fromEntries(
      Object.entries(values).flatMap(([name, value]) => {
        if (!isSecret(value)) return [[name, value]];
        if (typeof value === 'object' && !Array.isArray(value))
          return [[name, withoutSecrets(value as VariableValues, `${prefix}${name}.`)]];
        withheld.push(prefix + name);
        return [];
      }),
    );
  const variables = overlay?.variables && withoutSecrets(overlay.variables, '');
  return { args: hostArguments(host), host: overlay && { ...overlay, variables }, withheld };
}
