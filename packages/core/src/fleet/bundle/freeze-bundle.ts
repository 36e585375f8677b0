import { allChoices } from '../../resolve/host-types';
import { resolveRequestOf } from '../../run/evaluate';
import type { ConfiguredSession } from '../../run/session';
import { containsSecret } from '../../support/secrets';
import { ciphertextsIn, HostSecrets } from '../../variables/host-secrets';
import { provideSecrets } from '../../variables/keys/provided-secrets';
import { settingOf } from '../../variables/setting';
import type { Audience, Freezer } from '../freeze/freezer';
import { installationOf } from '../freeze/installation-of';
import { layerApplies } from '../freeze/layer-applies';
import { ReleaseBuilder } from '../freeze/release-builder';
import { listedHosts } from '../inventory/list-hosts';
import type { Manifest } from '../release/manifest';

export interface BundleRequest {
  readonly out: string;
  /** Free labels to include, where the assembly declares none. */
  readonly hostTypes?: readonly string[];
  readonly environments?: readonly string[];
}

/** Scripts run here only to show what they deploy, so no key ring is needed. Digits pass for a text and for a port. */
const standInSecret = '40417';

/** Every host type and environment, unless the command line names one. */
async function audiencesOf(freezer: Freezer, request: BundleRequest): Promise<Audience[]> {
  const { session } = freezer;
  const { options, config } = session;
  const resolving = resolveRequestOf(session);
  const assembly =
    resolving.assembly && (await (await freezer.modules.loaderFor(resolving)).require(resolving.assembly));
  const { fleet } = config.values;
  const hosts = Object.keys(fleet?.environments ?? {}).flatMap((name) => (fleet ? listedHosts(fleet, name) : []));
  const labels = (key: 'hostType' | 'environment', more: readonly string[] = []): (string | undefined)[] => [
    // With an inventory, a label that the config leaves open is not meant to stay so.
    ...new Set([
      ...(config.context[key] === undefined && hosts.length > 0 ? [] : [config.context[key]]),
      ...more,
      ...hosts.map((host) => host[key] ?? config.context[key]),
    ]),
  ];
  const all = allChoices(assembly ? assembly.descriptor : undefined, {
    hostType: labels('hostType', request.hostTypes),
    environment: labels('environment', request.environments),
  });
  const narrowed = (key: 'hostType' | 'environment', chosen: string | undefined, more: readonly string[] = []) =>
    options[key] === undefined || more.includes(chosen ?? '') ? chosen : options[key];
  const audiences = all.map(({ hostType, environment }) => ({
    hostType: narrowed('hostType', hostType, request.hostTypes),
    environment: narrowed('environment', environment, request.environments),
  }));
  // Scripts may rely on a host's variables, so the inventory's hosts speak for their type where there are any.
  return [...new Map(audiences.map((audience) => [JSON.stringify(audience), audience])).values()].flatMap(
    (audience) => {
      const members = hosts.filter(
        ({ environment, hostType = config.context.hostType }) =>
          environment === audience.environment && hostType === audience.hostType,
      );
      return members.length > 0 ? members.map(({ name }) => ({ ...audience, host: name })) : [audience];
    },
  );
}

function warnOfLayers({ config, reporter }: ConfiguredSession, audience: Audience): void {
  for (const layer of config.values.variables ?? []) {
    if (!layerApplies(layer, audience)) continue;
    if (layer.url) reporter.warn("Variables from a 'url' are not frozen: each host reads them when it deploys.");
    if (layer.secret && layer.file && !layer.file.startsWith('/'))
      reporter.warn(`The bundle holds ${layer.file}, whose values are secrets. Guard it, or encrypt them.`);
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
): Promise<{ manifest: Manifest; audiences: readonly Audience[] }> {
  const { session } = freezer;
  const installation = installationOf(session.config);
  const builder = new ReleaseBuilder(freezer);
  builder.files.avoid(request.out);
  const audiences = await audiencesOf(freezer, request);
  const hosts: ConfiguredSession[] = [];
  for (const audience of audiences) {
    const host = await freezer.sessionFor(audience);
    const anyHost = { ...audience, host: undefined };
    hosts.push(host);
    await builder.takeConfig(host, (layer) => layerApplies(layer, anyHost));
    warnOfLayers(host, anyHost);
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
  const manifest = builder.finish({ installation, defaultArguments: defaultArguments(session, builder.credentials) });
  return { manifest, audiences };
}
