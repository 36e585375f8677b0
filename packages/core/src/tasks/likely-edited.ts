import { sizeOf } from '../workers/content-source';
import type { Desired } from './desired-tree';

export interface Budget {
  readonly files: number;
  readonly bytes: number;
}

/** No diff shows a larger one. */
const largestFile = 2 ** 20;
const configuration =
  /\.(?:properties|ya?ml|json[c5]?|toml|ini|env|conf|cfg|cnf|config|xml|sh|bat|cmd|ps1|service|pem|key)$|[/\\](?:\.env[^/\\]*|(?:conf|config|etc)[/\\].*)$/i;
const binary = /\.(?:[jwe]ar|zip|[tg]?[gx]z|zst|class|so|dll|exe|png|jpe?g|gif|webp|ico|woff2?|ttf|pdf)$/i;

/** Made by a script or a filter; configuration; other loose files; the rest of archives. */
function rankOf({ path, source }: Desired): number {
  if (source && 'bytes' in source) return 0;
  if (configuration.test(path.slice(-60))) return 1;
  return source && 'file' in source ? 2 : 3;
}

/**
 * The small files that people are most likely to edit or to put a secret in, as many as the budget allows: reading all
 * of a large installation would take longer than deploying it.
 */
export function likelyEdited(files: readonly Desired[], budget: Budget): Desired[] {
  const ranks: Desired[][] = [[], [], [], []];
  for (const file of files) {
    if (!file.source || sizeOf(file.source) > largestFile || binary.test(file.path.slice(-8))) continue;
    ranks[rankOf(file)]?.push(file);
  }
  let left = budget.bytes;
  return ranks
    .flat()
    .slice(0, budget.files)
    .filter(({ source }) => {
      const size = source ? sizeOf(source) : 0;
      if (size > left) return false;
      left -= size;
      return true;
    });
}
