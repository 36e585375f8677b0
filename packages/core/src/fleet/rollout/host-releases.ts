import type { FleetHost } from '../../api/fleet';
import { defaultStateDirectory } from '../../config/load-config';
import type { ConfiguredSession } from '../../run/session';
import { errorCode, errorMessage, StowlineError } from '../../support/error';
import { sha256 } from '../../support/hash';
import { platformName } from '../../support/platform';
import { knownSecrets } from '../../support/secrets/registry';
import { ciphertextsIn, HostSecrets } from '../../variables/host-secrets';
import { providedSecrets, provideSecrets } from '../../variables/keys/provided-secrets';
import { settingOf } from '../../variables/setting';
import { Freezer } from '../freeze/freezer';
import { installationOf } from '../freeze/installation-of';
import { layerApplies } from '../freeze/layer-applies';
import { ReleaseBuilder } from '../freeze/release-builder';
import { repositorySecrets } from '../freeze/repository-credentials';
import type { Exchanges } from '../host/protocol';
import { isTool, type Manifest } from '../release/manifest';
import type { ReleaseInput } from '../release/running-release';
import { ownTool } from '../release/tool-age';
import type { Greeting } from '../ssh/start-node';
import type { FleetCommand } from './report';
import { storableSite } from './storable-site';

export interface HostRelease {
  readonly place: Exchanges['open'][0];
  readonly input: ReleaseInput;
  /** Only for `plan` and `deploy`: the other commands run from what the host has. */
  readonly manifest?: Manifest;
  readonly label?: string;
}

/** They run no script, or none that needs a secret. */
const withoutSecrets: readonly FleetCommand[] = ['listing', 'history', 'unlock'];

function labelOf({ selectors, modules, entries }: Manifest, { properties = {}, hidden = [] }: ReleaseInput): string {
  const open = Object.entries(properties).filter(([, value]) => !hidden.some((secret) => value.includes(secret)));
  const content = [selectors, modules, entries.filter((entry) => !isTool(entry)), open.sort()];
  return sha256(JSON.stringify(content)).slice(0, 8);
}

/** Works out what each host of a rollout gets. */
export class HostReleases {
  readonly freezer: Freezer;
  private readonly keys: HostSecrets;
  /** Scripts share modules and plugins, so one host is evaluated at a time. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly session: ConfiguredSession) {
    this.freezer = new Freezer(session);
    this.keys = new HostSecrets(settingOf(session.config));
  }

  prepare(host: FleetHost, greeting: Greeting, command: FleetCommand): Promise<HostRelease> {
    return this.inTurn(() => this.prepareNow(host, greeting, command));
  }

  /** For a host that has yet to be sent a Node. */
  async installationFor(host: FleetHost, detectedPlatform: string): Promise<string> {
    const audience = { ...host, host: host.name, overlay: { ...host, detectedPlatform } };
    return host.installation ?? installationOf((await this.inTurn(() => this.freezer.sessionFor(audience))).config);
  }

  /** A release of nothing else, for hosts whose own tool is older. */
  toolAlone(): Manifest {
    const nothing = { installation: '', config: '', defaultArguments: [], selectors: {}, modules: {} };
    return { ...ownTool, ...nothing, entries: this.freezer.toolEntries };
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }

  private async prepareNow(host: FleetHost, greeting: Greeting, command: FleetCommand): Promise<HostRelease> {
    const { name, environment, hostType, platform, variables } = host;
    const { options, reporter, config } = this.session;
    const overlay = {
      environment,
      hostType,
      platform,
      variables,
      detectedPlatform: platformName(greeting.os, greeting.arch),
    };
    const audience = { host: name, environment, hostType, overlay };
    const session = await this.freezer.sessionFor(audience);
    const { user = greeting.user } = session.config.values;
    if (user !== greeting.user) {
      const message = `This installation belongs to the user '${user}', and the login is '${greeting.user}'.`;
      throw new StowlineError({
        code: 'WRONG_USER',
        message,
        hint: "Set the host's 'user', or start 'node' with sudo.",
      });
    }
    const installation = host.installation ?? installationOf(session.config);
    const builder = new ReleaseBuilder(this.freezer);
    const gather = async (): Promise<ReleaseInput['secrets']> => {
      await builder.takeConfig(session, (layer) => layerApplies(layer, audience));
      return this.secretsFor(session, [...builder.scripts.texts.values()].join('\n'));
    };
    const credentials = repositorySecrets(session.config.values);
    const properties = Object.fromEntries(
      Object.entries(options.properties).filter(([, value]) => !credentials.includes(value)),
    );
    // What `secret()` marked here, as from this machine's environment, is unknown to the config on the host.
    const sent = JSON.stringify([variables, properties]);
    const hidden = knownSecrets().filter((secret) => sent.includes(JSON.stringify(secret).slice(1, -1)));
    const input = { host: overlay, properties, hidden };
    const stateDirectory = session.config.values.stateDirectory ?? defaultStateDirectory;
    const place = { installation, stateDirectory, site: storableSite(host, input) };
    if (withoutSecrets.includes(command)) return { place, input };
    if (command !== 'plan' && command !== 'deploy') {
      // The way back must stay open without the key ring, and with a broken script.
      const warn = (error: unknown): undefined => void reporter.warn(`No secrets are sent: ${errorMessage(error)}`);
      return { place, input: { ...input, secrets: await gather().catch(warn) } };
    }
    const secrets = await gather();
    const problem = await builder.takeDeployment(session, config.values.fleet?.sendAllArtifacts ?? false);
    if (problem) reporter.debug(`${name} gets all artifacts, as its scripts cannot be run here: ${problem.message}`);
    const manifest = builder.finish({ installation, defaultArguments: [] });
    return { place, input: { ...input, secrets }, manifest, label: labelOf(manifest, input) };
  }

  /** Those of the host's variables, and those that local scripts spell out other than as someone's variable. */
  private async secretsFor({ config }: ConfiguredSession, scripts: string): Promise<Record<string, string>> {
    const own = await new HostSecrets(settingOf(config)).ciphertextsFor(config.context);
    const layers = (config.values.variables ?? []).map(({ values }) => values);
    const anyones = new Set(ciphertextsIn(JSON.stringify([layers, config.values.fleet])));
    const secrets: Record<string, string> = {};
    for (const text of [...own, ...ciphertextsIn(scripts).filter((found) => !anyones.has(found))]) {
      try {
        secrets[text] = providedSecrets().get(text) ?? (this.keys.decrypt([text])[text] as string);
      } catch (error) {
        // It may be another environment's, or an example in a comment. A host that needs it will say so.
        if (own.includes(text) || !/^(KEY_UNKNOWN|SECRET_)/.test(errorCode(error) ?? '')) throw error;
      }
    }
    provideSecrets(secrets);
    return secrets;
  }
}
