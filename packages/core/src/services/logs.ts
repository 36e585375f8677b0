import { StowlineError } from '../support/error';
import { redact } from '../support/secrets/registry';
import type { Executable } from './processes/executable';
import { quoteOutput } from './processes/log-file';
import { LogReader } from './processes/log-reader';
import { pause } from './processes/waiting';
import type { Unit } from './systemd/unit';

export interface ExecutableLog {
  /** Such as `:web:tomcat`. */
  readonly name: string;
  /** The file, or the command that shows a unit's journal. */
  readonly source: string;
  readonly lines: readonly string[];
}

export interface LogOptions {
  /** How many of each executable's last lines. Default: 100. */
  readonly lines?: number;
  /** Gets those lines and all that follow, until the signal is aborted. `names` are all that are followed. */
  follow?(line: string, name: string, names: readonly string[]): void;
}

const pollSeconds = 0.2;
/** The longest that Node's timers hold. */
const followSeconds = 24 * 24 * 3600;

async function readJournal(unit: Unit, count: number, follows: boolean, onLine: (line: string) => void): Promise<void> {
  const options = [`--lines=${count}`, ...(follows ? ['--follow'] : [])];
  const { failure, output } = await unit.journal(options, onLine, follows ? followSeconds : undefined);
  if (!failure) return;
  throw new StowlineError({
    code: 'UNIT_FAILED',
    message: `The journal of ${unit.name} cannot be read: journalctl ${failure}.${quoteOutput(output)}`,
    hint: "Run the command as root, or add this user to the group 'systemd-journal'.",
  });
}

async function logOf(executable: Executable, options: LogOptions, names: readonly string[]): Promise<ExecutableLog> {
  const { path, log, unit, context } = executable;
  const { lines: count = 100, follow } = options;
  const lines: string[] = [];
  const onLine = (line: string): void => (follow ? follow(redact(line), path, names) : void lines.push(redact(line)));
  if (unit) {
    await readJournal(unit, count, follow !== undefined, onLine);
  } else if (executable.service) {
    context.reporter.warn(`${path} is a Windows service, whose output nobody keeps. See its own files, or ${log}.`);
  } else {
    const reader = new LogReader(log);
    reader.last(count, follow !== undefined).forEach(onLine);
    while (follow) {
      await pause(pollSeconds, context.signal);
      reader.next().forEach(onLine);
    }
  }
  return { name: path, source: log, lines };
}

export function logsOf(executables: readonly Executable[], options: LogOptions): Promise<ExecutableLog[]> {
  const names = executables.map(({ path }) => path);
  return Promise.all(executables.map((executable) => logOf(executable, options, names)));
}
