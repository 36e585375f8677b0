#!/usr/bin/env node
import type { RunOptions } from '@stowline/core/run/session';
import { errorCode } from '@stowline/core/support/error';
import { interruptedCode } from '@stowline/core/support/interruption';
import { problemsOf } from '@stowline/core/support/problems-of';
import { Stopwatch } from '@stowline/core/support/stopwatch';
import { exitCodes } from './command';
import { type GlobalFlags, parseProperties } from './global-options';
import { Terminal } from './output/terminal';
import { table } from './output/words';
import { parseCommandLine } from './program';
import { toolModules } from './tool-modules';
import { usageCode } from './usage-error';

/** How long a run that waits for a download or a command may take to notice Ctrl-C. */
const graceMs = 3000;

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

function runOptionsOf(flags: GlobalFlags, terminal: Terminal): RunOptions {
  const {
    config,
    hostType,
    environment,
    host,
    workers,
    sync,
    offline = false,
    refresh = false,
    allowEmptyTarget = false,
  } = flags;
  return {
    config,
    hostType,
    environment,
    host,
    workers,
    sync,
    offline,
    refresh,
    allowEmptyTarget,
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
  const problems = problemsOf(error);
  terminal.fail(problems);
  if (process.env.STOWLINE_TRACE) terminal.note(process.getBuiltinModule('node:util').inspect(error));
  const code = problems[0]?.code;
  return code === usageCode ? exitCodes.usage : code === interruptedCode ? exitCodes.interrupted : exitCodes.failed;
}

async function main(argv: readonly string[]): Promise<number> {
  let terminal = new Terminal({ json: argv.includes('--json') });
  // A script's stray promise or timer must not end in a stack trace either.
  process.on('uncaughtException', (error) => process.exit(report(error, terminal)));
  try {
    const line = parseCommandLine(argv);
    if (!line) return exitCodes.done;
    const { command, args, flags } = line;
    terminal = new Terminal(flags);
    // What scripts log must not get into the one object on stdout.
    if (flags.json) Object.assign(console, { log: console.error, info: console.error, debug: console.error });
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
  }
}

// A reader that has gone, as in `deploy plan | head`, must not end a run half way.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') process.exitCode = exitCodes.failed;
  });
}
// Stays if the event loop runs dry, as when a script awaits what never comes.
process.exitCode = exitCodes.failed;
void main(process.argv.slice(2)).then((exitCode) => {
  process.exitCode = exitCode;
});
