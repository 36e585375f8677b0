import { locationIn, type RunOptions, scriptError } from '@stowline/core/run/entry';
import { errorCode, interruptedCode, problemsOf, redact, Stopwatch, StowlineError } from '@stowline/core/support/entry';
import { exitCodes } from './command';
import { type GlobalFlags, parseProperties } from './global-options';
import { Terminal } from './output/terminal';
import { table } from './output/words';
import { parseCommandLine } from './program';
import { toolModules } from './tool-modules';
import { usageCode } from './usage-error';

/** How long a run that waits for a download or a command may take to notice Ctrl-C. */
const graceMs = 3000;
const lingerMs = 1000;

/** The first signal asks the run to stop where it is safe. A second one ends it at once, and the journal covers that. */
function stopOnSignals(terminal: Terminal): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(name, () => {
      if (controller.signal.aborted) process.exit(exitCodes.interrupted);
      controller.abort();
      setTimeout(
        () => terminal.note('Still stopping. Press Ctrl-C again to end at once; the next run will recover.'),
        graceMs,
      ).unref();
    });
  }
  return controller.signal;
}

/** What scripts log does not pass through the terminal. */
function hideSecretsInConsole(): void {
  for (const name of ['log', 'info', 'debug', 'warn', 'error'] as const) {
    const write = console[name];
    console[name] = (...values): void => write(redact(process.getBuiltinModule('node:util').format(...values)));
  }
}

function runOptionsOf(flags: GlobalFlags, terminal: Terminal): RunOptions {
  const { config, stateDirectory, hostType, environment, host, workers, sync } = flags;
  return {
    config,
    stateDirectory,
    hostType,
    environment,
    host,
    workers,
    sync,
    offline: flags.offline ?? false,
    refresh: flags.refresh ?? false,
    allowEmptyTarget: flags.allowEmptyTarget ?? false,
    workingDirectory: process.cwd(),
    installation: flags.installation ?? (process.env.STOWLINE_INSTALLATION || undefined),
    properties: parseProperties(flags.property),
    toolModules,
    reporter: terminal,
    stopwatch: new Stopwatch(),
    signal: stopOnSignals(terminal),
    print: (text) => terminal.print(text),
  };
}

function report(error: unknown, terminal: Terminal): number {
  const known = problemsOf(error);
  // A script's predicate or timer can throw where nothing expects it.
  const { problems } =
    known[0]?.code === 'UNEXPECTED' && locationIn(error) ? scriptError(error, undefined) : { problems: known };
  terminal.fail(problems);
  if (process.env.STOWLINE_TRACE) terminal.note(process.getBuiltinModule('node:util').inspect(error));
  const code = problems[0]?.code;
  return code === usageCode ? exitCodes.usage : code === interruptedCode ? exitCodes.interrupted : exitCodes.failed;
}

function stalled(): StowlineError {
  return new StowlineError({
    code: 'SCRIPT_STALLED',
    message: 'A script awaits a promise that nothing will ever settle.',
    hint: 'Look for a promise whose resolve or reject is never called.',
  });
}

async function main(argv: readonly string[]): Promise<number> {
  let terminal = new Terminal({ json: argv.includes('--json') });
  // A script's stray promise or timer must not end in a stack trace either.
  process.on('uncaughtException', (error) => process.exit(report(error, terminal)));
  const reportStall = (): void => {
    process.exitCode = report(stalled(), terminal);
  };
  process.once('beforeExit', reportStall);
  try {
    const line = parseCommandLine(argv);
    if (!line) return exitCodes.done;
    const { command, args, flags } = line;
    terminal = new Terminal(flags);
    // What scripts log must not get into the one object on stdout.
    if (flags.json) Object.assign(console, { log: console.error, info: console.error, debug: console.error });
    hideSecretsInConsole();
    const options = runOptionsOf(flags, terminal);
    const exitCode = await (await command.load?.())?.run({ args, flags: flags as never, options, terminal });
    options.stopwatch.lap('report');
    if (flags.profile)
      terminal.note(
        table([...options.stopwatch.stages].map(([stage, ms]) => [stage, `${ms.toFixed(0).padStart(6)} ms`])),
      );
    return exitCode ?? exitCodes.done;
  } catch (error) {
    return report(error, terminal);
  } finally {
    process.off('beforeExit', reportStall);
  }
}

/** A timer or connection that a script left open must not keep a finished command alive. */
function exitOnceWritten(): void {
  setInterval(() => {
    if (process.stdout.writableLength + process.stderr.writableLength === 0) process.exit();
  }, lingerMs).unref();
}

// A reader that has gone, as in `deploy plan | head`, must not end a run half way.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') process.exitCode = exitCodes.failed;
  });
}
void main(process.argv.slice(2)).then((exitCode) => {
  process.exitCode ||= exitCode;
  exitOnceWritten();
});
