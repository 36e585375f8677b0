import { realpathSync } from 'node:fs';
import { availableParallelism, hostname } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import type { Plugin } from '../api/config';
import { defaultLimits, type Limits } from '../api/limits';
import type { Site } from '../api/resource-type';
import type { Identity, RunNote } from '../api/results';
import { findConfig } from '../config/find-config';
import { defaultStateDirectory, type LoadedConfig, loadConfig } from '../config/load-config';
import { ScriptLoader, type ToolModules } from '../scripts/script-loader';
import { peekHeader, readIndexLines } from '../state/index-file';
import type { IndexHeader } from '../state/records';
import { cacheDirectory } from '../support/cache-directory';
import { type Problem, StowlineError } from '../support/error';
import { realPathOf, spelledPathOf } from '../support/files';
import { GivenProperties } from '../support/given-properties';
import { forgetMounts } from '../support/mounts';
import { forgetAccounts } from '../support/owners';
import { problemsOf } from '../support/problems-of';
import type { Reporter } from '../support/reporter';
import type { RunWatch } from '../support/run-watch';
import type { Stopwatch } from '../support/stopwatch';
import { isNearMiss } from '../support/suggest';
import type { BulkContext } from '../workers/transfer-all';
import { WorkerPool } from '../workers/worker-pool';
import { refuseNearMiss, refuseUnlisted, withPlanned, withRemembered } from './identity';
import type { Overseer } from './overseer';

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
  readonly switchEnvironment?: boolean;
  /** The installation may move to other targets, whatever chose them. */
  readonly move?: boolean;
  /** Overrules the config's setting. */
  readonly failOnConflict?: boolean;
  /** An undeploy goes on past steps that fail. */
  readonly force?: boolean;
  /** A dry run runs the `validate` steps. */
  readonly validates?: boolean;
  /** The command is about other hosts or none, so what is installed here has no say in it. */
  readonly isForOtherHosts?: boolean;
  readonly overseer?: Overseer;
  /** What a saved plan is for. It stands in for the options that are left out. */
  readonly planned?: Identity;
  readonly note?: RunNote;
  readonly toolModules: ToolModules;
  /** The features that every deployment has, made anew for each reading of the config. */
  builtInPlugins(): Plugin[];
  readonly watch: RunWatch;
  readonly reporter: Reporter;
  readonly stopwatch: Stopwatch;
  /** Aborted by Ctrl-C, and by a script's stray error. */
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
  readonly properties: GivenProperties;
  /** What the options say, or else what the installation remembers of earlier ones. */
  readonly asked: Identity;
  /** The config read a property that was given. */
  readonly usesProperties?: boolean;
  readonly worksFromState?: boolean;
}

export interface ConfiguredSession extends Session {
  readonly config: LoadedConfig;
}

/** Each worker holds a heap of its own, and disks stop scaling long before large machines run out of cores. */
const mostDefaultWorkers = 16;

function startSession(options: RunOptions): Session {
  const { workingDirectory, reporter, signal } = options;
  forgetMounts();
  forgetAccounts();
  const found = findConfig(workingDirectory, options.config);
  // By its real path, so that reaching an installation through a link does not make it another one.
  const configDirectory = spelledPathOf(realpathSync(dirname(found)));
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
    plugins: options.builtInPlugins(),
    properties: new GivenProperties(options.properties),
    asked: {},
    limits: defaultLimits,
    loader: new ScriptLoader(options.toolModules, cacheDirectory()),
    cacheDirectory: cacheDirectory(),
    pool: new WorkerPool(options.workers ?? Math.min(availableParallelism(), mostDefaultWorkers)),
  };
}

/** For the work that follows a failure, which the first signal would stop at once. */
export function withSignal<Own extends Session>(session: Own, signal: AbortSignal): Own {
  return { ...session, signal, options: { ...session.options, signal } };
}

function installedHeader({ options, configFile }: Session, site: Site): IndexHeader | undefined {
  const header = options.isForOtherHosts ? undefined : peekHeader(site);
  return header?.configName === basename(configFile) ? header : undefined;
}

async function readConfig(session: Session, offline = session.options.offline): Promise<ConfiguredSession> {
  const { configFile: file, site, loader, properties, options } = session;
  const { host = hostname(), stopwatch } = options;
  stopwatch.lap('start');
  // An empty name asks for none, in place of the one that is remembered.
  const load = ({ hostType, environment }: Identity): Promise<LoadedConfig> =>
    loadConfig({
      file,
      site,
      loader,
      context: {
        hostType: hostType || undefined,
        environment: environment || undefined,
        host,
        properties: properties.values,
        offline,
      },
      builtInPlugins: options.builtInPlugins(),
    });
  // Only the config knows where the state is, and only the state what to ask the config. The default place is a good guess.
  let header = installedHeader(session, site);
  const guess = withRemembered(options, header);
  let config = await load(guess);
  if (config.site.stateDirectory !== site.stateDirectory) header = installedHeader(session, config.site);
  let asked = withRemembered(options, header, config);
  if (asked.environment !== guess.environment || asked.hostType !== guess.hostType) config = await load(asked);
  const planned = withPlanned(options, asked, config);
  // Before the plan has had a say too, or it could name an environment in which no signature is needed.
  await options.overseer?.admitConfig?.(config);
  if (planned) {
    [asked, config] = [planned, await load(planned)];
    await options.overseer?.admitConfig?.(config);
  }
  stopwatch.lap('config');
  const { plugins, limits } = config;
  return { ...session, config, site: config.site, plugins, limits, asked, usesProperties: properties.isAnyRead };
}

/** Where not all of the scripts' code has run, a name that stands in one of them may well be read there. */
function warnOfUnreadProperties({ properties, options, reporter, loader }: Session, hasAllRun: boolean): void {
  if (options.isForOtherHosts) return;
  for (const name of properties.unread.filter((name) => hasAllRun || !loader.mentions(name))) {
    const meant = properties.missed.find((other) => isNearMiss(name, other));
    reporter.warn(`Nothing has read -P ${name}.${meant ? ` Did you mean '${meant}'?` : ''}`);
  }
}

/** Runs a command that needs the config. `runsAll` says that it runs the tasks' actions too. */
export async function withConfig<Result>(
  options: RunOptions,
  command: (session: ConfiguredSession) => Promise<Result>,
  { runsAll = false } = {},
): Promise<Result> {
  const bare = startSession(options);
  try {
    const session = await readConfig(bare);
    refuseUnlisted(session.config);
    // An assembly may know the name, which is seen once it is resolved.
    if (!session.config.values.assembly) refuseNearMiss(session, installedHeader(session, session.site));
    const result = await command(session);
    warnOfUnreadProperties(session, runsAll);
    return result;
  } finally {
    await bare.pool.stop();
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
    // Of a config that ends the process, too, only the state is used.
    if (options.signal.aborted && problemsOf(error)[0]?.code !== 'SCRIPT_EXITED') throw error;
    if (!canDoWithoutConfig(bare)) throw withWayBack(error, bare);
    const [problem] = problemsOf(error);
    options.reporter.warn(
      `The config cannot be read (${problem?.location}: ${problem?.message}), so only the state is used.`,
    );
    return options.signal.aborted ? withSignal(bare, options.watch.renew()) : bare;
  });
  try {
    if (options.stateDirectory) refuseOtherState(bare.site.stateDirectory, session);
    const result = await command({ ...session, worksFromState: true });
    if (session.config) warnOfUnreadProperties(session, false);
    return result;
  } finally {
    await session.pool.stop();
  }
}
