import type { Definition, Scope } from './layers';

export const builtInOrigin = 'built in';

export interface Directories {
  readonly localDirectory: string;
  readonly shareDirectory: string;
}

/** What every run knows. Without an environment that one is not set, so that a default can stand in. */
export function builtInVariables(
  { environment, host, hostType = 'all' }: Scope,
  directories?: Directories,
): Definition[] {
  const { localDirectory, shareDirectory } = directories ?? {};
  return Object.entries({ environment, host, hostType, localDirectory, shareDirectory }).flatMap(([name, value]) =>
    value === undefined ? [] : { name: `stowline.${name}`, value, origin: builtInOrigin, isLiteral: true },
  );
}
