import { readFileSync } from 'node:fs';
import { configure } from '../../model/configure';
import { locateModuleScripts } from '../../model/locate-scripts';
import type { ProjectGraph } from '../../model/project-node';
import { formatId } from '../../repository/module-id';
import { allChoices } from '../../resolve/host-types';
import { type LockedSources, lockOf, uniteLocks } from '../../resolve/lock-deployment';
import type { Lock } from '../../resolve/lock-file';
import { ModuleLoader } from '../../resolve/module-loader';
import { RecordedSources } from '../../resolve/recorded-sources';
import { LazyRemoteSources, type RemoteSources } from '../../resolve/remote-sources';
import type { FetchedModule } from '../../resolve/resolve-everything';
import { modulesOf, resolveWithSettings } from '../../resolve/resolve-modules';
import { settle } from '../../resolve/settle';
import { resolveRequestOf } from '../../run/evaluate';
import type { ConfiguredSession } from '../../run/session';
import { AssemblySetup } from '../../settings/assembly-setup';
import { problemsOf } from '../../support/problems-of';
import { fetchSource, isRemoteSource } from '../../tasks/list-sources';
import { ciphertextsIn, HostSecrets } from '../../variables/host-secrets';
import { provideSecrets } from '../../variables/keys/provided-secrets';
import { settingOf } from '../../variables/setting';
import { listedHosts } from '../inventory/list-hosts';
import { mayNameSources } from './may-name-sources';

interface Audience {
  readonly hostType?: string;
  readonly environment?: string;
  readonly host?: string;
}

export interface SourcesRequest {
  readonly hostTypes?: readonly string[];
  readonly environments?: readonly string[];
  /** The config as that host would read it. */
  sessionFor(audience: Audience): Promise<ConfiguredSession>;
}

/** Digits pass for a text and for a port. */
const standInSecret = '40417';

/** The choices that the components are locked for. Scripts may rely on a host's variables, so its hosts speak for one. */
function audiencesOf(
  { config: { values, context } }: ConfiguredSession,
  assembly: FetchedModule | undefined,
  { hostTypes = [], environments = [] }: SourcesRequest,
): Audience[] {
  const { fleet } = values;
  const hosts = fleet ? Object.keys(fleet.environments).flatMap((name) => listedHosts(fleet, name)) : [];
  const labels = { hostType: [context.hostType, ...hostTypes], environment: [context.environment, ...environments] };
  return allChoices(assembly?.published.descriptor, labels).flatMap((choice) => {
    const members = hosts.filter(
      (host) => host.environment === choice.environment && (host.hostType ?? context.hostType) === choice.hostType,
    );
    return members.length > 0 ? members.map(({ name }) => ({ ...choice, host: name })) : [choice];
  });
}

async function runScripts(
  session: ConfiguredSession,
  loader: ModuleLoader,
  remote: RemoteSources,
): Promise<ProjectGraph> {
  const setup = new AssemblySetup(session.config, session);
  const resolved = await resolveWithSettings({ ...resolveRequestOf(session), onAssembly: setup.takeSettings }, loader);
  const { config } = setup;
  const scripts = await locateModuleScripts(modulesOf(resolved), config, session.cacheDirectory);
  return configure({ config, resolution: { ...resolved, remote }, scripts, loader: session.loader });
}

/** This machine may lack the key ring, and most secrets have no say in what is fetched. */
async function provideStandIns({ config }: ConfiguredSession): Promise<void> {
  const ofVariables = await new HostSecrets(settingOf(config)).ciphertextsFor(config.context).catch(() => []);
  const ciphertexts = [...ofVariables, ...ciphertextsIn(readFileSync(config.file, 'utf8'))];
  provideSecrets(Object.fromEntries(ciphertexts.map((text) => [text, standInSecret])));
}

async function fetchRemoteSources({ projects, config }: ProjectGraph, cacheDirectory: string): Promise<void> {
  const context = { projects, cacheDirectory, limits: config.limits, ownDirectories: [] };
  const sources = [...projects.values()].flatMap(({ declarations }) =>
    declarations.files.all.flatMap((set) => set.sources),
  );
  await settle(sources.filter(isRemoteSource).map((source) => fetchSource(source, context)));
}

function lockOfRecord({ consulted, artifacts, downloads, loaders }: RecordedSources): Lock {
  const modules = consulted.map(([asked, published]): FetchedModule => {
    const own = artifacts.filter((one) => formatId(one.published.descriptor.id) === formatId(published.descriptor.id));
    const hashed = own.map((one) => ({ ...one, sha256: (loaders[0] as ModuleLoader).sha256Of(one.file) }));
    return { published, askedAs: [asked], artifacts: hashed };
  });
  const hashes = Object.fromEntries([...downloads].map(([key, { sha256 }]) => [key, sha256]));
  return uniteLocks(lockOf(modules), { selectors: {}, modules: {}, downloads: hashes });
}

/** Runs the scripts, held to the components' `lock`, and fetches the downloads and classpaths that they name. */
export async function lockSources(
  components: readonly FetchedModule[],
  lock: Lock,
  request: SourcesRequest,
): Promise<LockedSources | undefined> {
  const first = await request.sessionFor({});
  const assembly = components.find(({ askedAs }) => askedAs.includes(first.config.values.assembly ?? ''));
  const sessions: ConfiguredSession[] = [];
  for (const audience of audiencesOf(first, assembly, request)) sessions.push(await request.sessionFor(audience));
  if (
    !mayNameSources(
      sessions.map(({ config }) => config),
      components,
    )
  )
    return undefined;

  const record = new RecordedSources();
  const opened = new Map<string, { loader: ModuleLoader; remote: LazyRemoteSources }>();
  let isComplete = true;
  try {
    for (const session of sessions) {
      const resolving = resolveRequestOf(session);
      const key = JSON.stringify([resolving.repositories, resolving.trust]);
      const { loader, remote } = opened.get(key) ?? {
        loader: await ModuleLoader.open(resolving, lock),
        remote: new LazyRemoteSources({ ...resolving, refresh: true }, false),
      };
      opened.set(key, { loader, remote });
      const locking = record.through(remote);
      const pinning: RemoteSources = {
        ...locking,
        download: async (download) => ({ ...(await locking.download(download)), isPinned: true }),
      };
      const graph = await runScripts(session, loader, pinning)
        .catch(() => provideStandIns(session).then(() => runScripts(session, loader, pinning)))
        .catch((error: unknown) => {
          const [{ hostType, environment }, [problem]] = [session.config.context, problemsOf(error)];
          const who = [hostType, environment].filter(Boolean).join(' in ') || 'this config';
          session.reporter.warn(
            `The scripts cannot be run here for ${who} (${problem?.location}: ${problem?.message}), so any downloads and classpaths that they name are not locked.`,
          );
          isComplete = false;
        });
      if (graph) await fetchRemoteSources(graph, session.cacheDirectory);
    }
    return { lock: lockOfRecord(record), isComplete };
  } finally {
    for (const { loader, remote } of opened.values()) await Promise.all([loader.close(), remote.close()]);
  }
}
