import { realpathSync } from 'node:fs';
import { availableParallelism, hostname } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import type { Plugin } from '../api/config';
import { defaultLimits, type Limits } from '../api/limits';
import type { Site } from '../api/resource-type';
import { builtInPlugins } from '../built-in-plugins';
import { findConfig } from '../config/find-config';
import { defaultStateDirectory, type LoadedConfig, loadConfig } from '../config/load-config';
import { ScriptLoader, type ToolModules } from '../scripts/script-loader';
import { readIndexLines } from '../state/index-file';
import { cacheDirectory } from '../support/cache-directory';
import { type Problem, StowlineError } from '../support/error';
import { realPathOf } from '../support/files';
import { problemsOf } from '../support/problems-of';
import type { Reporter } from '../support/reporter';
import type { Stopwatch } from '../support/stopwatch';
import type { BulkContext } from '../workers/transfer-all';
import { WorkerPool } from '../workers/worker-pool';

/** What the command line asks of any command. */
export interface RunOptions {
  readonly workingDirectory: string;
  readonly config?: string;
  readonly installation?: string;
  /** Where the state is, for when the config cannot say. */
  readonly stateDirectory?: string;
  readonly hostType?: string;
  readonly environment?: string;
  readonly host?: string;
  readonly properties: Readonly<Record<string, string>>;
  readonly offline: boolean;
  readonly refresh: boolean;
  readonly workers?: number;
  readonly sync: boolean;
  readonly allowEmptyTarget: boolean;
  readonly toolModules: ToolModules;
  readonly reporter: Reporter;
  readonly stopwatch: Stopwatch;
  /** Aborted by Ctrl-C. */
  readonly signal: AbortSignal;
  /** Writes a task's result. */
  print(text: string): void;
}

/** One command's work on one installation. */
export interface Session extends BulkContext {
  readonly options: RunOptions;
  readonly site: Site;
  readonly configFile: string;
  /** Missing when it is broken and the command can do without. */
  readonly config: LoadedConfig | undefined;
  /** The config's, or the built-in ones alone. */
  readonly plugins: readonly Plugin[];
  readonly limits: Limits;
  readonly loader: ScriptLoader;
  readonly cacheDirectory: string;
}

export interface ConfiguredSession extends Session {
  readonly config: LoadedConfig;
}

/** Each worker holds a heap of its own, and disks stop scaling long before large machines run out of cores. */
const mostDefaultWorkers = 16;

function startSession(options: RunOptions): Session {
  const { workingDirectory, reporter, signal } = options;
  const found = findConfig(workingDirectory, options.config);
  // By its real path, so that reaching an installation through a link does not make it another one.
  const configDirectory = realpathSync(dirname(found));
  const installationDirectory = options.installation
    ? realPathOf(resolve(workingDirectory, options.installation))
    : configDirectory;
  return {
    options,
    reporter,
    signal,
    site: {
      configDirectory,
      installationDirectory,
      stateDirectory: options.stateDirectory
        ? resolve(workingDirectory, options.stateDirectory)
        : join(installationDirectory, defaultStateDirectory),
      reporter,
    },
    configFile: join(configDirectory, basename(found)),
    config: undefined,
    plugins: builtInPlugins(),
    limits: defaultLimits,
    loader: new ScriptLoader(options.toolModules, cacheDirectory()),
    cacheDirectory: cacheDirectory(),
    pool: new WorkerPool(options.workers ?? Math.min(availableParallelism(), mostDefaultWorkers)),
  };
}

async function readConfig(session: Session, offline = session.options.offline): Promise<ConfiguredSession> {
  const { hostType, environment, host = hostname(), properties, stopwatch } = session.options;
  stopwatch.lap('start');
  const { configFile: file, site, loader } = session;
  const config = await loadConfig({
    file,
    site,
    loader,
    context: { hostType, environment, host, properties, offline },
    builtInPlugins: session.plugins,
  });
  stopwatch.lap('config');
  return { ...session, config, site: config.site, plugins: config.plugins, limits: config.limits };
}

/** Runs a command that needs the config. */
export async function withConfig<Result>(
  options: RunOptions,
  command: (session: ConfiguredSession) => Promise<Result>,
): Promise<Result> {
  const session = startSession(options);
  try {
    return await command(await readConfig(session));
  } finally {
    await session.pool.stop();
  }
}

/** Without the config, the state is the named or the default one, if nothing says that another installation was meant. */
function canDoWithoutConfig({ site, configFile, options }: Session): boolean {
  const { header } = readIndexLines(site);
  const agrees = (key: 'hostType' | 'environment'): boolean =>
    options[key] === undefined || options[key] === header?.[key];
  return header?.configName === basename(configFile) && agrees('hostType') && agrees('environment');
}

/** With a state of another installation, this config's handlers and actions would act on the wrong files. */
function refuseOtherState(named: string, { site, configFile }: Session): void {
  if (realPathOf(named) === realPathOf(site.stateDirectory)) return;
  throw new StowlineError({
    code: 'OTHER_INSTALLATION',
    message: `${configFile} keeps its state in ${site.stateDirectory}, not in ${named}.`,
    hint: 'Leave out --state-directory: it is only needed while the config cannot be read.',
  });
}

function withWayBack(error: unknown, { site, configFile }: Session): StowlineError {
  const [first, ...others] = problemsOf(error) as [Problem, ...Problem[]];
  const hint = `${first.hint} To do without ${basename(configFile)}, name its state with --state-directory; ${site.stateDirectory} holds none that fits.`;
  return new StowlineError({ ...first, hint }, { cause: error, others });
}

/** Runs a command that works from the state. A bad release may have broken the config, and must not block the way back. */
export async function withState<Result>(
  options: RunOptions,
  command: (session: Session) => Promise<Result>,
): Promise<Result> {
  const bare = startSession(options);
  const session = await readConfig(bare, true).catch((error: unknown) => {
    if (!canDoWithoutConfig(bare)) throw withWayBack(error, bare);
    const [problem] = problemsOf(error);
    options.reporter.warn(
      `The config cannot be read (${problem?.location}: ${problem?.message}), so only the state is used.`,
    );
    return bare;
  });
  try {
    if (options.stateDirectory) refuseOtherState(bare.site.stateDirectory, session);
    return await command(session);
  } finally {
    await session.pool.stop();
  }
}
