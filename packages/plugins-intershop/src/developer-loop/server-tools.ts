import { readdirSync, rmSync } from 'node:fs';
import { join, normalize, resolve } from 'node:path';
import { StowlineError, type TaskContext } from 'stowline';
import { isPresent } from '../support/define-settings';
import type { Build } from './options';
import { runProgram, systemProgram } from './run-program';

// The command arrives as arguments and is never parsed. The script gets none, as it may read or shift them.
const withEnvironment = 'stowline_command=("$@"); set --; . "$0"; exec "${stowline_command[@]}"';
const linesInError = 20;
const isWindows = process.platform === 'win32';

/** A server has a batch file on Windows for each of its shell scripts, so one config serves both. */
function forThisSystem(program: string): string {
  return isWindows ? normalize(program.replace(/\.sh$/, '.bat')) : program;
}

/** The words for cmd, which runs both in one process, so that the command gets what the script has set. */
function throughCmd(script: string, command: readonly string[]): string[] {
  const unfit = [script, ...command].find((word) => /["%\r\n]/.test(word));
  if (unfit !== undefined) {
    const message = `${JSON.stringify(unfit)} cannot be passed to a batch file as it is.`;
    const hint = 'Choose a path or a value without quotes, percent signs and line breaks.';
    throw new StowlineError({ code: 'UNSUPPORTED_PLATFORM', message, hint });
  }
  // A batch file that is called by a bare name in quotes, as Ant's would be, cannot find its own folder.
  const quote = (word: string): string => (/^[\w.:\\-]+$/.test(word) ? word : `"${word.replace(/\\+$/, '$&$&')}"`);
  const line = `${quote(script)} & ${command.map(quote).join(' ')}`;
  return [systemProgram('cmd.exe'), '/d', '/v:off', '/s', '/c', `"${line}"`];
}

function toolsDirectory({ localDirectory }: Build): string {
  return join(localDirectory, 'tools/misc');
}

function environmentScriptOf(build: Build): string {
  const script = forThisSystem(resolve(build.localDirectory, build.tools.environmentScript));
  const missing = isPresent('file', script)
    ? !isPresent('directory', toolsDirectory(build)) && toolsDirectory(build)
    : script;
  if (!missing) return script;
  throw new StowlineError({
    code: 'SERVER_NOT_DEPLOYED',
    message: `The server has no ${missing}.`,
    hint: "Run 'deploy run deployServer'. If the script has another name, set tools.environmentScript.",
  });
}

/** Runs one of the deployed server's tools in the server's own environment. */
export async function runTool(
  build: Build,
  template: readonly string[],
  context: TaskContext,
  placeholders: Readonly<Record<string, string>> = {},
): Promise<void> {
  const values = new Map(
    Object.entries({ IS_HOME: build.localDirectory, IS_SHARE: build.shareDirectory, ...placeholders }),
  );
  const [name = '', ...args] = template.map((part) =>
    part.replace(/\$\{(\w+)}/g, (all, name: string) => values.get(name) ?? all),
  );
  const command = [forThisSystem(name), ...args];
  const script = environmentScriptOf(build);
  context.reporter.info(`Running ${command.join(' ')}`);
  const lastLines: string[] = [];
  const onLine = (line: string): void => {
    context.reporter.info(line);
    if (lastLines.push(line) > linesInError) lastLines.shift();
  };
  const words = isWindows ? throughCmd(script, command) : ['bash', '-c', withEnvironment, script, ...command];
  const program = { command: words, isQuoted: isWindows, cwd: toolsDirectory(build), onLine };
  const failure = await runProgram(program, context.signal);
  if (failure === undefined) return;
  throw new StowlineError({
    code: 'TOOL_FAILED',
    message: [`${command.join(' ')} ${failure}.`, ...lastLines].join('\n'),
    hint: `See the logs in ${resolve(build.shareDirectory, build.tools.logDirectory)}.`,
  });
}

/** So that what is there afterwards belongs to this run. */
export function removeLogs({ shareDirectory, tools }: Build, tool: 'dbinit' | 'dbmigrate'): void {
  const directory = resolve(shareDirectory, tools.logDirectory);
  if (!isPresent('directory', directory)) return;
  const isLog = new RegExp(`^(${tool}|sql).*\\.log$`, 'i');
  for (const entry of readdirSync(directory, { withFileTypes: true })) {
    if (entry.isFile() && isLog.test(entry.name)) rmSync(join(directory, entry.name));
  }
}
