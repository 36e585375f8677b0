import { AsyncLocalStorage } from 'node:async_hooks';
import { resolve } from 'node:path';
import type { Installation, InstallationOptions, Messages } from '../api/installation';
import type { RunReport } from '../api/results';
import { findConfig } from '../config/find-config';
import { listingReportOf } from '../run/listing';
import { historyReportOf } from '../run/read-runs';
import { diffsOf, type RunResult, reportOf } from '../run/run-result';
import type { RunOptions } from '../run/session';
import { problemsAt } from '../run/stray-errors';
import type { ToolModules } from '../scripts/script-loader';
import { checkOptions, invalid, type OptionKinds } from '../support/check-options';
import { type Problem, StowlineError } from '../support/error';
import { interruption } from '../support/interruption';
import type { Reporter } from '../support/reporter';
import { RunWatch } from '../support/run-watch';
import { redact, redactField } from '../support/secrets/registry';
import { watchProcess } from '../support/watch-process';
import { operations } from './operations';
import { type RunRequest, watchedRun } from './watched-run';

const installationKinds: OptionKinds<InstallationOptions> = {
  config: 'string',
  installation: 'string',
  environment: 'string',
  hostType: 'string',
  host: 'string',
  properties: 'object',
  offline: 'boolean',
  sync: 'boolean',
  reporter: 'object',
  signal: 'object',
};
const changeKinds = { dryRun: 'boolean', allowEmptyTarget: 'boolean' };
const deployKinds = {
  failOnConflict: 'boolean',
  allowEmptyTarget: 'boolean',
  switchEnvironment: 'boolean',
  move: 'boolean',
};

/** Tells a script's `process.exit` or stray error from the host program's own. */
const runningWatch = new AsyncLocalStorage<RunWatch | undefined>();

function masked<Value>(value: Value): Value {
  return JSON.parse(JSON.stringify(value, redactField));
}

function collectingReporter(own: Partial<Reporter>, warnings: Set<string>): Reporter {
  const tell = (call: () => void): void => runningWatch.run(undefined, call);
  return {
    info: (message) => tell(() => own.info?.(redact(message))),
    debug: (message) => tell(() => own.debug?.(redact(message))),
    progress: (label, done, total) => tell(() => own.progress?.(redact(label), done, total)),
    warn(message): void {
      if (warnings.has(message)) return;
      warnings.add(message);
      tell(() => own.warn?.(redact(message)));
    },
  };
}

type Call = <Result>(
  more: Partial<RunRequest>,
  command: (options: RunOptions) => Promise<Result>,
) => Promise<Result & Messages>;

function callerOf(given: InstallationOptions, toolModules: ToolModules): Call {
  const { reporter: own = {}, signal, properties = {}, offline = false, sync = true, ...rest } = given;
  const workingDirectory = process.cwd();
  const config = resolve(findConfig(workingDirectory, given.config));
  const always = { ...rest, config, workingDirectory, properties, offline, sync, toolModules };
  return async (more, command) => {
    const [warnings, printed] = [new Set<string>(), [] as string[]];
    const reporter = collectingReporter(own, warnings);
    const print = (text: string): void => void printed.push(text);
    const request = {
      ...always,
      refresh: false,
      ...more,
      allowEmptyTarget: more.allowEmptyTarget ?? false,
      reporter,
      print,
    };
    const watch = new RunWatch();
    const interrupt = (): void => watch.interrupt();
    const stopWatching = watchProcess(watch, () => runningWatch.getStore());
    signal?.addEventListener('abort', interrupt);
    try {
      if (signal?.aborted) throw interruption();
      const result = await runningWatch.run(watch, () => watchedRun(request, watch, command));
      return masked({ ...result, warnings: [...warnings], output: printed.length > 0 ? printed : undefined });
    } catch (error) {
      // Without its cause, which may hold a secret.
      const [first, ...others] = masked(problemsAt(error));
      throw new StowlineError(first as Problem, { others });
    } finally {
      signal?.removeEventListener('abort', interrupt);
      stopWatching();
    }
  };
}

/** `toolModules` are what scripts get when they import `stowline`. */
export function createInstallation(given: InstallationOptions, toolModules: ToolModules): Installation {
  checkOptions('openInstallation()', given, installationKinds);
  const { properties = {} } = given;
  checkOptions(
    "the 'properties'",
    properties,
    Object.fromEntries(Object.keys(properties).map((name) => [name, 'string'])),
  );
  const call = callerOf(given, toolModules);
  const change = (
    more: Partial<RunRequest>,
    run: (options: RunOptions) => Promise<RunResult>,
  ): Promise<RunReport & Messages> => call(more, async (options) => reportOf(await run(options)));
  return {
    async plan(own = {}) {
      checkOptions<object>('plan()', own, { ...deployKinds, diff: 'boolean', out: 'string', sign: 'string' });
      return call(own, async (options) => {
        const result = await operations.plan(options, own);
        return reportOf(result, own.diff ? await diffsOf(result) : undefined);
      });
    },
    async deploy(own = {}) {
      checkOptions('deploy()', own, { ...changeKinds, ...deployKinds, plan: 'string', message: 'string' });
      return change(own, (options) => operations.deploy(options, own));
    },
    async adopt(own = {}) {
      checkOptions('adopt()', own, { dryRun: 'boolean', message: 'string' });
      return call({}, (options) => operations.adopt(options, own));
    },
    async undeploy(own = {}) {
      checkOptions('undeploy()', own, { ...changeKinds, force: 'boolean' });
      return change(own, (options) => operations.undeploy(options, own));
    },
    async rollback(idOrOptions = {}) {
      const own = typeof idOrOptions === 'number' ? { to: idOrOptions } : idOrOptions;
      checkOptions<object>('rollback()', own, { ...changeKinds, to: 'number' });
      if (own.to !== undefined && !(Number.isInteger(own.to) && own.to >= 0))
        throw invalid(`${own.to} is not the id of a run.`, 'Take one from history().');
      return change(own, (options) => operations.rollback(options, own));
    },
    async listing(own = {}) {
      checkOptions('listing()', own, { verify: 'boolean' });
      return call({}, async (options) => listingReportOf(await operations.listing(options, own.verify ?? false)));
    },
    history: () => call({}, async (options) => historyReportOf((await operations.history(options)).history)),
    status: (...names) => call({}, (options) => operations.status(options, names)),
  };
}
