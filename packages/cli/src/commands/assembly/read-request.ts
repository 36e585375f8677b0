import type { RepositoryRequest } from '@stowline/core/resolve/entry';
import { type RunOptions, resolveRequestOf, withConfig } from '@stowline/core/run/entry';
import { errorCode } from '@stowline/core/support/entry';
import { usageError } from '../../usage-error';
import { buildContextOf, type LayoutFlags, repositoryOf } from './build-options';

export interface ReadFlags extends LayoutFlags {
  readonly from?: readonly string[];
}

/** The repositories of `--from`, or else those of the operator's config. */
export async function readRequestOf(flags: ReadFlags, options: RunOptions): Promise<RepositoryRequest> {
  if (flags.from)
    return { ...buildContextOf(options), repositories: flags.from.map((from) => repositoryOf(from, flags)) };
  return withConfig(options, async (session) => resolveRequestOf(session)).catch((error: unknown) => {
    if (errorCode(error) !== 'CONFIG_NOT_FOUND' || options.config) throw error;
    throw usageError('No repository is named.', 'Pass --from <repository>, or run this beside a deploy.config.ts.');
  });
}
