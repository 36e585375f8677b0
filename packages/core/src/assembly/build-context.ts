import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Trust } from '../api/trust';
import type { RepositoryContext } from '../repository/context';
import type { ToolModules } from '../scripts/script-loader';
import { removeTree } from '../support/files';
import type { DefinitionContext } from './definitions/publication';

/** What the commands of the build side get in place of an operator's config. */
export interface BuildContext extends RepositoryContext, DefinitionContext {
  readonly toolModules: ToolModules;
  readonly signal: AbortSignal;
  /** For all that is read from a repository or an export. Its path is absolute. */
  readonly trust?: Trust;
}

/** Archives are made here, so that nothing reaches a repository until all of them exist. */
export async function withScratch<Result>(use: (directory: string) => Promise<Result>): Promise<Result> {
  const directory = mkdtempSync(join(tmpdir(), 'stowline-build-'));
  try {
    return await use(directory);
  } finally {
    removeTree(directory);
  }
}
