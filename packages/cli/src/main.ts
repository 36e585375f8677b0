import { type RunRequest, watchedRun } from '@stowline/core/installation/entry';
import { problemsAt } from '@stowline/core/run/entry';
import { errorCode, interruptedCode, RunWatch, redact, watchProcess } from '@stowline/core/support/entry';
import { exitCodes } from './command';
import { commands } from './commands';
import { propertiesOf } from './global-options';
import { Terminal } from './output/terminal';
import { table } from './output/words';
import { type CommandLine, parseCommandLine } from './program';
import { toolModules } from './tool-modules';
import { usageCode } from './usage-error';

/** How long a run that waits for a download or a command may take to notice Ctrl-C. */
const graceMs = 3000;
const lingerMs = 1000;

/** While a run is watched, `process.exit` only fails it. */
const exit = process.exit.bind(process);

/** The first signal asks the run to stop where it is safe. A second one ends it at once, and the journal covers that. */
function stopOnSignals(watch: RunWatch, terminal: Terminal): void {
  let isStopping = false;
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(name, () => {
      if (isStopping) exit(exitCodes.interrupted);
      isStopping = true;
      watch.interrupt();
      setTimeout(
        () => terminal.note('Still stopping. Press Ctrl-C again to end at once; the next run will recover.'),
        graceMs,
      ).unref();
    });
  }
}

/** What scripts log does not pass through the terminal. */
function hideSecretsInConsole(): void {
  for (const name of ['log', 'info', 'debug', 'warn', 'error'] as const) {
    const write = console[name];
    console[name] = (...values): void => write(redact(process.getBuiltinModule('node:util').format(...values)));
  }
}

function requestOf({ flags, command }: CommandLine, terminal: Terminal): RunRequest {
  const { config, stateDirectory, hostType, environment, host, workers, sync, switchEnvironment, move } = flags;
  return {
    config,
    stateDirectory,
    hostType,
    environment,
    host,
    workers,
    sync,
    switchEnvironment,
    failOnConflict: flags.failOnConflict,
    move,
    isForOtherHosts: command.isForOtherHosts,
    offline: flags.offline ?? false,
    refresh: flags.refresh ?? false,
    allowEmptyTarget: flags.allowEmptyTarget ?? false,
    workingDirectory: process.cwd(),
    installation: flags.installation ?? (process.env.STOWLINE_INSTALLATION || undefined),
    properties: propertiesOf(flags),
    toolModules,
    reporter: terminal,
    print: (text) => terminal.print(text),
  };
}

function report(error: unknown, terminal: Terminal): number {
  const problems = problemsAt(error);
  terminal.fail(problems);
  if (process.env.STOWLINE_TRACE) terminal.note(process.getBuiltinModule('node:util').inspect(error));
  const code = problems[0]?.code;
  return code === usageCode ? exitCodes.usage : code === interruptedCode ? exitCodes.interrupted : exitCodes.failed;
}

/** One object on stdout is all that `--json` may print, so a later error goes to stderr alone. */
function withoutJson(terminal: Terminal): Terminal {
  return new Terminal({ ...terminal.options, json: false });
}

async function main(argv: readonly string[]): Promise<number> {
  let terminal = new Terminal({ json: argv.includes('--json') });
  const watch = new RunWatch();
  const stopWatching = watchProcess(watch);
  try {
    const line = parseCommandLine(argv);
    if (!line) return exitCodes.done;
    const { command, args, flags } = line;
    terminal = new Terminal(flags);
    // What scripts log must not get into the one object on stdout.
    if (flags.json) Object.assign(console, { log: console.error, info: console.error, debug: console.error });
    hideSecretsInConsole();
    stopOnSignals(watch, terminal);
    return await watchedRun(requestOf(line, terminal), watch, async (options) => {
      const exitCode = await (await command.load?.())?.run({
        args,
        flags: flags as never,
        options,
        terminal,
        commands,
      });
      terminal = withoutJson(terminal);
      options.stopwatch.lap('report');
      const stages = [...options.stopwatch.stages].map(([stage, ms]) => [stage, `${ms.toFixed(0).padStart(6)} ms`]);
      if (flags.profile) terminal.note(table(stages));
      return exitCode ?? exitCodes.done;
    });
  } catch (error) {
    return report(error, terminal);
  } finally {
    stopWatching();
    // A timer that a script left behind must not end in a stack trace either.
    process.on('uncaughtException', (error) => exit(report(error, withoutJson(terminal))));
  }
}

/** A timer or connection that a script left open must not keep a finished command alive. */
function exitOnceWritten(): void {
  setInterval(() => {
    if (process.stdout.writableLength + process.stderr.writableLength === 0) exit();
  }, lingerMs).unref();
}

// A reader that has gone, as in `deploy plan | head`, must not end a run half way.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') process.exitCode = exitCodes.failed;
  });
}
void main(process.argv.slice(2)).then((exitCode) => {
  // At the very end, as a script that was given up may still call process.exit(0).
  process.prependListener('exit', () => {
    process.exitCode = exitCode || process.exitCode;
  });
  process.exitCode = exitCode || process.exitCode;
  exitOnceWritten();
});
