import type { FleetOptions, HostList, HostOptions, HostSettings, RolloutOptions } from '../../api/fleet';
import { checkOptions, type OptionKinds } from '../../support/check-options';
import { type Problem, StowlineError, throwProblems } from '../../support/error';
import { problemsOf } from '../../support/problems-of';
import { checkInstallation } from '../freeze/installation-of';
import { parseSshOptions } from '../ssh/ssh-options';

const settingKinds: OptionKinds<HostSettings> = {
  user: 'string',
  port: 'number',
  identityFile: 'string',
  sshOptions: 'array',
  node: 'string|array',
  installation: 'string',
  hostType: 'string',
  platform: 'string',
  variables: 'object',
};

/** `ssh` reads a leading dash as an option, and hands `%h` and `%r` to a shell in `ProxyCommand`. */
const safeWord = /^[\p{L}\p{N}_:][\p{L}\p{N}_.:%@+-]*$/u;

function refuse(what: string, key: string, value: unknown, hint: string): never {
  const message = `'${key}' of ${what} is ${JSON.stringify(value)}.`;
  throw new StowlineError({ code: 'INVALID_INVENTORY', message, hint });
}

function checkWhole(what: string, key: string, value: number | undefined, least: number, most = 2 ** 20): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  refuse(what, key, value, `Give a whole number from ${least} to ${most}.`);
}

function checkTexts(what: string, key: string, list: readonly unknown[] = []): void {
  if (list.some((item) => typeof item !== 'string' || /^$|\p{Cc}/u.test(item)))
    refuse(what, key, list, 'Give texts that are not empty and have no control characters.');
}

function checkSettings(what: string, settings: HostOptions, own: Record<string, string>): void {
  checkOptions<object>(what, settings, { ...settingKinds, ...own });
  const { address, user, port, sshOptions, node = 'node', installation } = settings;
  for (const [key, value] of Object.entries({ address, user })) {
    if (value !== undefined && !safeWord.test(value))
      refuse(what, key, value, 'Use letters, digits and _ . : @ -, and do not begin with a dash.');
  }
  if (address !== undefined && /^[^:]+:\d+$/.test(address))
    refuse(what, 'address', address, "Give the port by itself, as 'port'.");
  for (const key of ['hostType', 'platform', 'installation'] as const) {
    if (/^\s*$|\s[#;]/.test(settings[key] ?? '.'))
      refuse(
        what,
        key,
        settings[key],
        "Give the value alone. In Ansible's [group:vars], a comment needs its own line.",
      );
  }
  checkWhole(what, 'port', port, 1, 65_535);
  checkTexts(what, 'sshOptions', sshOptions);
  if (!parseSshOptions(sshOptions ?? []))
    refuse(what, 'sshOptions', sshOptions, "Give options of ssh, each with its value, as in ['-J', 'bastion'].");
  checkTexts(what, 'node', node.length === 0 ? [''] : [node].flat());
  checkInstallation(what, installation);
}

export function checkHost(name: string, host: HostOptions): void {
  const what = `the host ${JSON.stringify(name)}`;
  if (typeof name !== 'string' || !safeWord.test(name))
    refuse(what, 'name', name, 'Use letters, digits and _ . : @ -, and do not begin with a dash.');
  checkSettings(what, host, { address: 'string' });
}

export function hostEntries(hosts: HostList = []): [string, HostOptions][] {
  return Array.isArray(hosts) ? hosts.map((name) => [name, {}]) : Object.entries(hosts);
}

function checkRollout(rollout: RolloutOptions): void {
  const what = "the fleet's rollout";
  checkOptions(what, rollout, {
    order: 'array',
    canary: 'number',
    watch: 'number',
    batchSize: 'number|string',
    maxFailures: 'number',
    rollback: 'boolean',
    once: 'array',
    drain: 'function',
    rejoin: 'function',
  });
  const { order, canary, watch = 0, batchSize, maxFailures, once = [] } = rollout;
  checkTexts(what, 'order', order);
  checkWhole(what, 'canary', canary, 0);
  if (!(watch >= 0 && watch <= 86_400)) refuse(what, 'watch', watch, 'Give seconds, from 0 to 86400.');
  checkWhole(what, 'maxFailures', maxFailures, 0);
  if (batchSize !== undefined && !isBatchSize(String(batchSize)))
    refuse(what, 'batchSize', batchSize, "Give a whole number from 1, or a share such as '25%'.");
  for (const step of once) {
    checkOptions("a step in 'once'", step, { hostType: 'string!', task: 'string!', when: 'string' });
    if (!['before', 'afterFirst', 'after'].includes(step.when ?? 'after'))
      refuse("a step in 'once'", 'when', step.when, 'Choose from: before, afterFirst, after.');
  }
}

export function isBatchSize(text: string): boolean {
  return /^([1-9]\d{0,5}|([1-9]\d?|100)%)$/.test(text);
}

/** Reports all that is wrong with the config's `fleet`. */
export function checkFleet(fleet: FleetOptions): void {
  const numbers = { parallel: 'number', connectTimeout: 'number', keepReleases: 'number' };
  checkSettings('the fleet', fleet, {
    ...numbers,
    environments: 'object!',
    rollout: 'object',
    sendAllArtifacts: 'boolean',
    sendDifferences: 'boolean',
  });
  const problems: Problem[] = [];
  const attempt = (check: () => void): void => {
    try {
      check();
    } catch (error) {
      problems.push(...problemsOf(error));
    }
  };
  const checkHosts = (hosts: HostList | undefined): void => {
    for (const [name, host] of hostEntries(hosts)) attempt(() => checkHost(name, host));
  };
  for (const key of ['parallel', 'connectTimeout', 'keepReleases'] as const)
    attempt(() => checkWhole('the fleet', key, fleet[key], 1));
  attempt(() => checkRollout(fleet.rollout ?? {}));
  for (const [name, environment] of Object.entries(fleet.environments)) {
    attempt(() => {
      const what = `the environment '${name}'`;
      checkSettings(what, environment, { hosts: 'array|object', pools: 'object', ansible: 'string|object' });
      if (typeof environment.ansible === 'object')
        checkOptions(`'ansible' of ${what}`, environment.ansible, { inventory: 'string!', group: 'string' });
      checkHosts(environment.hosts);
      for (const [poolName, pool] of Object.entries(environment.pools ?? {})) {
        checkSettings(`the pool '${poolName}'`, pool, { hosts: 'array|object' });
        checkHosts(pool.hosts);
      }
    });
  }
  throwProblems(problems);
}
