import type { ModuleId } from '../api/modules';
import { type ConfigureRequest, configure, isModuleNotation } from '../model/configure';
import { type LocatedScript, locateModuleScripts, reportSkippedScripts } from '../model/locate-scripts';
import type { ProjectGraph } from '../model/project-node';
import { moduleKey } from '../repository/module-id';
import { hostIncludingEverything } from '../resolve/host-including-everything';
import type { ResolvedModule, ResolveRequest } from '../resolve/resolution';
import { resolveDeployment } from '../resolve/resolve-deployment';
import { AssemblySetup } from '../settings/assembly-setup';
import { peekHeader } from '../state/index-file';
import type { IndexHeader } from '../state/records';
import { StowlineError } from '../support/error';
import { problemsOf } from '../support/problems-of';
import { defineTasks } from '../tasks/define-tasks';
import { warnOfIdleComponents } from '../tasks/idle-components';
import { refuseNearMiss } from './identity';
import type { ConfiguredSession, Session } from './session';

/** The project graph, with all scripts run and all tasks defined. */
export interface Evaluated {
  readonly graph: ProjectGraph;
  readonly modules: readonly ModuleId[];
  /** The SHA-256 of each script from a repository, by `org:name`. */
  readonly scripts: Readonly<Record<string, string>>;
}

export function resolveRequestOf({
  config,
  options,
  cacheDirectory,
  limits,
  reporter,
}: ConfiguredSession): ResolveRequest {
  const { repositories = [], trust, assembly, components = {} } = config.values;
  return {
    repositories,
    trust,
    assembly,
    modules: Object.values(components).filter(isModuleNotation),
    hostType: config.context.hostType,
    environment: config.context.environment,
    flags: config.values.target,
    baseDirectory: config.site.configDirectory,
    offline: options.offline,
    refresh: options.refresh,
    choices: options.overseer?.choices,
    signal: options.signal,
    cacheDirectory,
    limits,
    reporter,
  };
}

function hashesOf(scripts: ReadonlyMap<ResolvedModule, LocatedScript>): Record<string, string> {
  return Object.fromEntries(
    [...scripts].flatMap(([{ module }, { hash }]) => (hash ? [[moduleKey(module), hash]] : [])),
  );
}

async function evaluate(
  session: Session,
  { config, hashes: settingsHashes }: Pick<AssemblySetup, 'config' | 'hashes'>,
  resolution: ConfigureRequest['resolution'],
  installed?: IndexHeader,
): Promise<Evaluated> {
  const { assembly, components } = resolution;
  const scripts = await locateModuleScripts(
    assembly ? [assembly, ...components] : components,
    config,
    session.cacheDirectory,
  );
  const hashes = { ...settingsHashes, ...hashesOf(scripts) };
  if (!installed) session.options.overseer?.admitScripts?.(hashes);
  const changed = installed && Object.keys(hashes).find((key) => hashes[key] !== installed.scripts[key]);
  if (changed) {
    const message = `The script of ${changed} is not the one that was deployed.`;
    throw new StowlineError({ code: 'SCRIPT_CHANGED', message, hint: "Run 'deploy deploy' to take it." });
  }
  if (!installed) reportSkippedScripts(assembly ? [assembly, ...components] : components, config);
  const graph = await configure({ config, resolution, scripts, loader: session.loader });
  if (!installed) warnOfIdleComponents(graph, resolution, scripts);
  defineTasks(graph, async ({ print }) => {
    const { formatListing, writeListing } = await import('./listing');
    print(formatListing((await writeListing(session, false)).resources, false));
  });
  session.options.stopwatch.lap('configure');
  return {
    graph,
    scripts: hashes,
    modules: components.map(({ module: { org, name, revision } }) => ({ org, name, revision })),
  };
}

/** Resolves the config and runs its scripts. Artifacts can be fetched until `use` is done. */
export async function withEvaluated<Result>(
  session: ConfiguredSession,
  use: (evaluated: Evaluated) => Promise<Result>,
): Promise<Result> {
  const { overseer } = session.options;
  const setup = new AssemblySetup(session.config, { ...session, admitScripts: overseer?.admitScripts?.bind(overseer) });
  const resolution = await resolveDeployment({ ...resolveRequestOf(session), onAssembly: setup.run });
  session.options.stopwatch.lap('resolve');
  try {
    if (resolution.assembly) {
      const { hostTypes, environments } = resolution.assembly.module;
      const declared = { hostType: hostTypes.map(({ name }) => name), environment: environments };
      refuseNearMiss(session, session.options.isForOtherHosts ? undefined : peekHeader(session.site), declared);
    }
    return await use(await evaluate(session, setup, resolution));
  } finally {
    await resolution.close();
  }
}

export interface InstalledGraph {
  readonly graph: ProjectGraph | undefined;
  /** Whether the scripts of all that is installed have run. */
  readonly isComplete: boolean;
}

/**
 * Runs the scripts of what is installed, for their handlers and steps, without the network. Where that cannot be done,
 * the config's own: the index has the rest.
 */
export async function evaluateInstalled(session: Session, header: IndexHeader | undefined): Promise<InstalledGraph> {
  if (!session.config || !header) return { graph: undefined, isComplete: false };
  const { hostType, environment } = header;
  const config = { ...session.config, context: { ...session.config.context, hostType, environment } };
  const pins = header.assembly ? [header.assembly, ...header.components] : header.components;
  try {
    const setup = new AssemblySetup(config, session, header.scripts);
    const resolution = await resolveDeployment({
      ...resolveRequestOf({ ...session, config }),
      offline: true,
      refresh: false,
      pins,
      onAssembly: setup.run,
    });
    const { graph } = await evaluate(session, setup, resolution, header).finally(() => resolution.close());
    return { graph, isComplete: true };
  } catch (error) {
    const cause = problemsOf(error)[0]?.message.split('\n')[0];
    session.reporter.info(
      `The components' scripts cannot be run, so their tasks and functions are left out and their handlers come from the index. ${cause}`,
    );
  }
  const withoutModules = {
    hostType: hostIncludingEverything(hostType),
    environment,
    components: [],
    requested: new Map(),
  };
  const rootOnly = { ...config, values: { ...config.values, components: {} } };
  const evaluated = await evaluate(session, { config: rootOnly, hashes: {} }, withoutModules).catch(() => undefined);
  return { graph: evaluated?.graph, isComplete: false };
}
