import type { RunOptions } from '@stowline/core/run/entry';
import type { Terminal } from './output/terminal';

export const exitCodes = { done: 0, failed: 1, usage: 2, differences: 3, interrupted: 130 } as const;

/** What a command gets. */
export interface Invocation<Flags = object> {
  readonly args: readonly string[];
  /** The command's own options, in camel case. */
  readonly flags: Flags;
  readonly options: RunOptions;
  readonly terminal: Terminal;
  /** Every command, for those that describe the others. */
  readonly commands: readonly CommandSpec[];
}

export interface OptionSpec {
  /** As commander writes them: `--to <path>`. */
  readonly flags: string;
  readonly description: string;
  readonly required?: boolean;
  readonly choices?: readonly string[];
  /** The value must be a whole number, 1 or more. */
  readonly isCount?: boolean;
  /** May be given several times; the value is a list. */
  readonly repeats?: boolean;
}

/** A command's line in the table. Its code is loaded only when it runs. */
export interface CommandSpec {
  /** The name and arguments: `run <task...>`. */
  readonly usage: string;
  readonly summary: string;
  readonly options?: readonly OptionSpec[];
  /** Command lines for `--help`. */
  readonly examples?: readonly string[];
  /** It is about other hosts or none, so the environment that an installation here remembers does not apply. */
  readonly isForOtherHosts?: boolean;
  /** For a group such as `cache`, in place of `load`. */
  readonly subcommands?: readonly CommandSpec[];
  /** `run` returns the exit code, or nothing for 0. */
  load?(): Promise<{ run(invocation: Invocation<never>): Promise<number | undefined> | Promise<void> }>;
}
