import { sizeOf } from '../workers/content-source';
import type { Desired } from './desired-tree';

export interface Budget {
  readonly files: number;
  readonly bytes: number;
}

/** No diff shows a larger one. */
export const largestFile = 2 ** 20;
const configuration =
  /\.(?:properties|ya?ml|json[c5]?|toml|ini|env|conf|cfg|cnf|config|xml|sh|bat|cmd|ps1|service|pem|key)$|[/\\](?:\.env[^/\\]*|(?:conf|config|etc)[/\\].*)$/i;
const binary = /\.(?:[jwe]ar|zip|[tg]?[gx]z|zst|class|so|dll|exe|png|jpe?g|gif|webp|ico|woff2?|ttf|pdf)$/i;

/** 1 for configuration, 2 for what may be other text, and `undefined` for what is not. */
export function rankByName(path: string): number | undefined {
  return binary.test(path.slice(-8)) ? undefined : configuration.test(path.slice(-60)) ? 1 : 2;
}

/** Made by a script or a filter; configuration; other loose files; the rest of archives. */
function rankOf({ path, source }: Desired): number | undefined {
  const rank = source && sizeOf(source) <= largestFile ? rankByName(path) : undefined;
  if (!source || rank === undefined) return undefined;
  return 'bytes' in source ? 0 : rank === 2 && 'archive' in source ? 3 : rank;
}

/**
 * The small files that people are most likely to edit or to put a secret in, as many as the budget allows: reading all
 * of a large installation would take longer than deploying it.
 */
export function likelyEdited(files: readonly Desired[], budget: Budget): Desired[] {
  const ranks: Desired[][] = [[], [], [], []];
  for (const file of files) {
    const rank = rankOf(file);
    if (rank !== undefined) ranks[rank]?.push(file);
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
