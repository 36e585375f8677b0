import { chmodSync, existsSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Project } from '../../api/project';
import type { Site } from '../../api/resource-type';
import { StowlineError } from '../../support/error';
import { removeTree, statIfPresent } from '../../support/files';
import { copiedFrom } from '../origin';
import type { Launch } from '../specs';
import { reveal, revealAll, type Unstored } from '../unstored';
import { type Account, accountOf } from './account';

/** What running anything needs. */
export interface RuntimeContext extends Site {
  readonly signal: AbortSignal;
  /** Gives secrets and functions, if the scripts have run. */
  readonly root: Project | undefined;
  /** Output may hold secrets that this command has not seen, and so cannot hide: see `hasSecretFiles`. */
  readonly withholdsOutput: boolean;
  /** True in the rollback that follows a failed check. */
  readonly reverting?: boolean;
}

/** A `Launch` with its secrets filled in. */
export interface ReadyLaunch {
  readonly cwd: string;
  /** Missing for the run's own. */
  readonly account?: Account;
  readonly env: Readonly<Record<string, string>>;
  readonly input: string | undefined;
  readonly timeout: number;
  readonly failOn: readonly RegExp[];
  /** If set, output is not shown, and that of a failure goes to this file. */
  readonly privateOutput: string | undefined;
}

let emptyDirectory: string | undefined;

/** Stands in for a target that is not there, so that a command meant for it cannot harm any other folder. */
function scratchDirectory(): string {
  if (emptyDirectory) return emptyDirectory;
  const made = mkdtempSync(join(tmpdir(), 'stowline-'));
  // A command may run as another user.
  chmodSync(made, 0o755);
  process.on('exit', () => removeTree(made));
  emptyDirectory = made;
  return made;
}

export function compilePatterns({ failOn }: Pick<Launch, 'failOn'>): RegExp[] {
  return failOn.map(({ source, flags }) => new RegExp(source, flags));
}

export function readyLaunch(what: string, launch: Launch, unstored: Unstored, context: RuntimeContext): ReadyLaunch {
  const original = copiedFrom(launch, context);
  if (original) {
    throw new StowlineError({
      code: 'COPIED_INSTALLATION',
      message: `The ${what} was deployed with the state in ${original}, of which this is a copy. Its commands may act on the original.`,
      hint: "Run 'deploy deploy' here first.",
    });
  }
  const { cwd, localDirectory, input, timeout } = launch;
  return {
    cwd: cwd ?? (existsSync(localDirectory) ? localDirectory : scratchDirectory()),
    account: accountOf(what, launch.user),
    env: revealAll(what, launch.env, unstored.env),
    input: input === undefined ? undefined : reveal(what, 'its input', input, unstored.input),
    timeout,
    failOn: compilePatterns(launch),
    privateOutput: context.withholdsOutput ? join(context.stateDirectory, 'failed-command.log') : undefined,
  };
}

/** Node reports a missing working directory as a missing program. */
export function missingDirectory({ cwd }: ReadyLaunch): string | undefined {
  return statIfPresent(cwd)?.isDirectory() ? undefined : `could not be run, as there is no directory ${cwd}`;
}
