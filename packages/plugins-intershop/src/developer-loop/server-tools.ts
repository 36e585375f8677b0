import { readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { StowlineError, type TaskContext } from 'stowline';
import { isPresent } from '../support/define-settings';
import type { Build } from './options';
import { runProgram } from './run-program';

// The command arrives as arguments and is never parsed. The script gets none, as it may read or shift them.
const withEnvironment = 'stowline_command=("$@"); set --; . "$0"; exec "${stowline_command[@]}"';
const linesInError = 20;

function toolsDirectory({ localDirectory }: Build): string {
  return join(localDirectory, 'tools/misc');
}

function environmentScriptOf(build: Build): string {
  if (process.platform === 'win32') {
    const message = "The server's database tools are run through bash, which Stowline does not do on Windows.";
    throw new StowlineError({ code: 'UNSUPPORTED_PLATFORM', message, hint: 'Run them by hand, or use WSL.' });
  }
  const script = resolve(build.localDirectory, build.tools.environmentScript);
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
  const command = template.map((part) => part.replace(/\$\{(\w+)}/g, (all, name: string) => values.get(name) ?? all));
  const script = environmentScriptOf(build);
  context.reporter.info(`Running ${command.join(' ')}`);
  const lastLines: string[] = [];
  const onLine = (line: string): void => {
    context.reporter.info(line);
    if (lastLines.push(line) > linesInError) lastLines.shift();
  };
  const program = { command: ['bash', '-c', withEnvironment, script, ...command], cwd: toolsDirectory(build), onLine };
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
