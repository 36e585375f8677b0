import { isDistinctive, SecretSearch } from './search';

/**
 * What the config calls secret, whether or not this run uses it. It is kept out of diffs, but unlike a secret that is
 * in use it changes no mode and refuses nothing: such a layer also holds host names and ports.
 */
export interface SecretLayers {
  /** Their real paths. */
  readonly files: readonly string[];
  readonly values: readonly string[];
  /** Those of the values that come from no file. */
  readonly inConfig: readonly string[];
}

export interface LayerSecrets {
  readonly files: ReadonlySet<string>;
  /** For the values that are distinctive. */
  readonly search: SecretSearch;
  readonly inConfig: readonly string[];
}

const readers = new Map<string, () => SecretLayers>();
let known: LayerSecrets | undefined;

/** `read` is called only when a diff or a copied file needs it. */
export function declareSecretLayers(configDirectory: string, read: () => SecretLayers): void {
  readers.set(configDirectory, read);
  known = undefined;
}

export function layerSecrets(): LayerSecrets | undefined {
  if (known || readers.size === 0) return known;
  const all = [...readers.values()].map((read) => read());
  const values = new Set(all.flatMap(({ values }) => values).filter((value) => isDistinctive(value.trim())));
  known = {
    files: new Set(all.flatMap(({ files }) => files)),
    search: new SecretSearch(values),
    inConfig: all.flatMap(({ inConfig }) => inConfig),
  };
  return known;
}
