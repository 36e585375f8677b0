import type { VariableLayer } from '../../api/variables';
import { allChoices } from '../../resolve/host-types';
import { resolveRequestOf } from '../../run/evaluate';
import type { ConfiguredSession } from '../../run/session';
import { filesWithSecrets } from '../../support/secrets/files';
import { containsSecret } from '../../support/secrets/registry';
import { ciphertextsIn, HostSecrets } from '../../variables/host-secrets';
import { provideSecrets } from '../../variables/keys/provided-secrets';
import { settingOf } from '../../variables/setting';
import type { Audience, Freezer } from '../freeze/freezer';
import { installationOf } from '../freeze/installation-of';
import { layerApplies } from '../freeze/layer-applies';
import { ReleaseBuilder } from '../freeze/release-builder';
import { listedHosts } from '../inventory/list-hosts';
import type { Manifest } from '../release/manifest';
import type { Served } from '../release/running-release';
import { carriedNodes } from './carried-nodes';

export interface BundleRequest {
  readonly out: string;
  /** Free labels to include, where the assembly declares none. */
  readonly hostTypes?: readonly string[];
  readonly environments?: readonly string[];
  /** The file of the key that signs it. */
  readonly sign?: string;
  /** Set where it is to carry Node. */
  readonly nodes?: readonly string[];
}

/** Scripts run here only to show what they deploy, so no key ring is needed. Digits pass for a text and for a port. */
const standInSecret = '40417';

type Choice = 'hostType' | 'environment';

/** What the command line narrows the bundle to. */
function servedBy({ options }: ConfiguredSession, request: BundleRequest): Served {
  return {
    hostType: options.hostType ? [options.hostType, ...(request.hostTypes ?? [])] : undefined,
    environment: options.environment ? [options.environment, ...(request.environments ?? [])] : undefined,
  };
}

/** Every host type and environment that the assembly, the config, its variables or its inventory names. */
async function audiencesOf(freezer: Freezer, request: BundleRequest): Promise<Audience[]> {
  const { session } = freezer;
  const { context, values } = session.config;
  const { fleet, variables = [] } = values;
  const hosts = fleet ? Object.keys(fleet.environments).flatMap((name) => listedHosts(fleet, name)) : [];
  const labels = (key: Choice, more: readonly string[] = []): (string | undefined)[] => {
    const own = hosts.length > 0 ? hosts.map((host) => host[key] ?? context[key]) : [context[key]];
    const named = variables.flatMap(({ when }) => when?.[key] ?? []);
    return [...new Set([...(context[key] ? [context[key]] : []), ...own, ...more, ...named])];
  };
  const resolving = resolveRequestOf(session);
  const loader = await freezer.modules.loaderFor(resolving);
  const assembly = resolving.assembly === undefined ? undefined : await loader.require(resolving.assembly);
  const choices = allChoices(assembly?.descriptor, {
    hostType: labels('hostType', request.hostTypes),
    environment: labels('environment', request.environments),
  });
  const served = servedBy(session, request);
  const chosen = (key: Choice): readonly (string | undefined)[] =>
    served[key] ?? [...new Set(choices.map((choice) => choice[key]))];
  // Scripts may rely on a host's variables, so the inventory's hosts speak for their type where there are any.
  const audiences = (hostType: string | undefined, environment: string | undefined): Audience[] => {
    const members = hosts.filter(
      (host) => host.environment === environment && (host.hostType ?? context.hostType) === hostType,
    );
    return members.length > 0
      ? members.map(({ name }) => ({ hostType, environment, host: name }))
      : [{ hostType, environment }];
  };
  return chosen('hostType').flatMap((type) =>
    chosen('environment').flatMap((environment) => audiences(type, environment)),
  );
}

function isServed(layer: VariableLayer, { hostType: types, environment: environments }: Served): boolean {
  return (types ?? [undefined]).some((hostType) =>
    (environments ?? [undefined]).some((environment) => layerApplies(layer, { hostType, environment })),
  );
}

function warnOfLayers({ config, reporter }: ConfiguredSession, serves: Served): void {
  for (const layer of config.values.variables ?? []) {
    if (!isServed(layer, serves)) continue;
    if (layer.url) reporter.warn("Variables from a 'url' are not frozen: each host reads them when it deploys.");
  }
}

/** `-P` may choose revisions, so a bundle must remember it; but not a secret. */
function defaultArguments({ options, reporter }: ConfiguredSession, credentials: ReadonlySet<string>): string[] {
  const properties = Object.entries(options.properties).flatMap(([name, value]) => {
    const isSecret = credentials.has(value) || containsSecret(value);
    reporter.info(`-P ${name} ${isSecret ? 'is a secret, and is left out' : 'is frozen as a default'}.`);
    return isSecret ? [] : [`--property=${name}=${value}`];
  });
  return [
    ...(options.hostType === undefined ? [] : [`--host-type=${options.hostType}`]),
    ...(options.environment === undefined ? [] : [`--environment=${options.environment}`]),
    ...properties,
  ];
}

export async function freezeBundle(
  freezer: Freezer,
  request: BundleRequest,
): Promise<{ manifest: Manifest; audiences: readonly Audience[]; withSecrets: readonly string[] }> {
  const { session } = freezer;
  const installation = installationOf(session.config);
  const nodes = request.nodes ? carriedNodes(session, request.nodes, freezer.objects) : [];
  const builder = new ReleaseBuilder(freezer);
  builder.files.avoid(request.out);
  const audiences = await audiencesOf(freezer, request);
  const serves = servedBy(session, request);
  const hosts: ConfiguredSession[] = [];
  for (const audience of audiences) {
    const host = await freezer.sessionFor(audience);
    hosts.push(host);
    await builder.takeConfig(host, (layer) => isServed(layer, serves));
    warnOfLayers(host, serves);
  }
  for (const host of hosts) {
    const { context } = host.config;
    const ciphertexts = [
      ...(await new HostSecrets(settingOf(host.config)).ciphertextsFor(context).catch(() => [])),
      ...ciphertextsIn([...builder.scripts.texts.values()].join('\n')),
    ];
    provideSecrets(Object.fromEntries(ciphertexts.map((text) => [text, standInSecret])));
    const problem = await builder.takeDeployment(host, true);
    if (!problem) continue;
    const who = [context.hostType, context.environment].filter(Boolean).join(' in ') || 'this config';
    session.reporter.warn(
      `The scripts cannot be run here for ${who} (${problem.location}: ${problem.message}). The folders of local components are taken whole; name other sources in 'bundle.include'.`,
    );
  }
  const manifest = builder.finish({
    installation,
    serves,
    defaultArguments: defaultArguments(session, builder.credentials),
  });
  const files = [...builder.files.entries].flatMap(([path, { type }]) => (type === 'file' ? path : []));
  return {
    manifest: { ...manifest, entries: [...nodes, ...manifest.entries] },
    audiences,
    withSecrets: filesWithSecrets(files),
  };
}
