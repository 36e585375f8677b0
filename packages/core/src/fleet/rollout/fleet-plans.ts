import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import type { FleetHost } from '../../api/fleet';
import type { ModuleChoice } from '../../resolve/resolution';
import { isSignOfChange } from '../../review/apply-saved-plan';
import { checkSignature } from '../../review/check-signature';
import { readPlanBytes, writePlanFile } from '../../review/plan-file';
import { refuseOtherFile } from '../../review/save-plan';
import type { ConfiguredSession, RunOptions } from '../../run/session';
import { type Problem, StowlineError } from '../../support/error';
import { sha256 } from '../../support/hash';
import { checkSigningKey, signContents } from '../../support/signatures/sign';
import type { RunReply, RunRequest } from '../host/protocol';
import type { Inventory } from '../inventory/load-inventory';
import { type FleetPlan, formatFleetPlan, type HostPlace, parseFleetPlan } from './fleet-plan-file';
import type { FleetRequest, FleetResult } from './report';

type Run = (request: RunRequest) => Promise<RunReply>;

/** What a saved plan adds to a fleet's command. */
export interface PlanUse {
  readonly options: RunOptions;
  readonly request: FleetRequest;
  /** Before any host is connected to. */
  admit(session: ConfiguredSession, inventory: Inventory): Promise<void>;
  /** Stands between a rollout and each command that it runs on a host. */
  runOn(host: FleetHost, request: RunRequest, run: Run): Promise<RunReply>;
  finish(result: FleetResult, inventory: Inventory): Promise<FleetResult>;
}

function placeOf({ hostType, address, port, user, installation }: FleetHost): HostPlace {
  return { hostType, address, port, user, installation };
}

function courseOf({ fleet: { rollout = {} } }: Inventory): string {
  const steps = (rollout.once ?? []).map(({ hostType, task, when = 'after' }) => `${task} ${when} on ${hostType}`);
  return `order: ${rollout.order?.join(', ') ?? 'default'}; once: ${steps.join(', ') || 'nothing'}`;
}

/** For `fleet plan --out`. */
export function savingPlan(given: RunOptions, request: FleetRequest, out: string): PlanUse {
  const file = resolve(given.workingDirectory, out);
  const selectors = new Map<string, ModuleChoice>();
  const texts = new Map<string, string>();
  const note = (asked: string, choice: ModuleChoice): void => void selectors.set(asked, choice);
  if (request.sign !== undefined) checkSigningKey(request.sign);
  return {
    options: { ...given, overseer: { choices: { note }, planned: async () => {} } },
    request,
    admit: async ({ config }) => refuseOtherFile(file, config),
    async runOn({ name }, sent, run): Promise<RunReply> {
      const { plan, ...reply } = await run({ ...sent, savesPlan: true });
      if (plan) texts.set(name, plan);
      return reply;
    },
    async finish(result, inventory): Promise<FleetResult> {
      if (result.hosts.some(({ name, errors }) => errors.length > 0 || !texts.has(name))) {
        given.reporter.warn(`${file} is not written, as not every host could plan.`);
        return result;
      }
      const distinct = [...new Set(inventory.hosts.map(({ name }) => texts.get(name) as string))];
      const text = formatFleetPlan({
        environment: inventory.environment,
        limits: request.limits,
        course: courseOf(inventory),
        selectors: Object.fromEntries([...selectors].sort(([a], [b]) => (a < b ? -1 : 1))),
        hosts: inventory.hosts.map((host) => ({
          name: host.name,
          place: placeOf(host),
          plan: distinct.indexOf(texts.get(host.name) as string),
        })),
        plans: distinct.map((one) => JSON.parse(one)),
      });
      const [signature] = request.sign === undefined ? [] : await signContents(request.sign, [text]);
      writePlanFile(file, text);
      if (signature) writePlanFile(`${file}.sig`, signature);
      else rmSync(`${file}.sig`, { force: true });
      return { ...result, plan: { file, sha256: sha256(text) } };
    },
  };
}

function differencesFrom(saved: FleetPlan, inventory: Inventory): string[] {
  if (inventory.environment !== saved.environment)
    return [`It is for the environment '${saved.environment}', not '${inventory.environment}'.`];
  const course = courseOf(inventory);
  const ofHosts = inventory.hosts.flatMap((host) => {
    const { place } = saved.hosts.find(({ name }) => name === host.name) ?? {};
    if (!place) return [`The host ${host.name} is new.`];
    return Object.entries(placeOf(host))
      .filter(([key, value]) => value !== place[key])
      .map(
        ([key, value]) => `The ${key} of ${host.name} was ${place[key] ?? 'not set'}, and is ${value ?? 'not set'}.`,
      );
  });
  const gone = saved.hosts.filter(({ name }) => !inventory.hosts.some((host) => host.name === name));
  return [
    ...ofHosts,
    ...gone.map(({ name }) => `The host ${name} is gone.`),
    ...(course === saved.course ? [] : [`The rollout was (${saved.course}), and is (${course}).`]),
  ];
}

const planAgain = "Plan again with 'deploy fleet plan --out', and review that.";

/** For `fleet deploy --plan`. */
export function applyingPlan(given: RunOptions, request: FleetRequest, path: string): PlanUse {
  const file = resolve(given.workingDirectory, path);
  const bytes = readPlanBytes(file);
  const saved = parseFleetPlan(bytes, file);
  const planHash = sha256(bytes);
  const plans = new Map(saved.hosts.map(({ name, plan }) => [name, saved.plans[plan]]));
  const stale = (differences: readonly string[]): Problem => ({
    code: 'PLAN_STALE',
    message: [`The plan ${file} is stale.`, ...differences].join('\n  '),
    hint: `No host has been changed. ${planAgain}`,
  });
  const recall = (asked: string): ModuleChoice | undefined => saved.selectors[asked];
  return {
    options: {
      ...given,
      environment: given.environment ?? saved.environment,
      overseer: { choices: { recall }, planned: async () => {} },
    },
    request: { ...request, limits: saved.limits, planHash },
    async admit({ config }, inventory): Promise<void> {
      await checkSignature(file, bytes, config);
      const differences = differencesFrom(saved, inventory);
      if (differences.length > 0) throw new StowlineError(stale(differences));
    },
    async runOn({ name }, sent, run): Promise<RunReply> {
      const [command, ...rest] = sent.args;
      if (command !== 'plan' && command !== 'deploy') return run(sent);
      const args = ['deploy', ...(command === 'plan' ? ['--dry-run'] : []), ...rest];
      const reply = await run({
        ...sent,
        args,
        plan: JSON.stringify(plans.get(name)),
        input: { ...sent.input, planHash },
      });
      // The host names its own copy, and its own command.
      const errors = reply.output.errors?.map((error) =>
        error.code === 'PLAN_STALE'
          ? { ...error, message: error.message.replace(/^.*/, 'It is not as planned.'), hint: planAgain }
          : error,
      );
      return { ...reply, output: { ...reply.output, errors } };
    },
    async finish(result): Promise<FleetResult> {
      const errors = result.hosts.flatMap((host) => host.errors);
      const isStale = !result.rollout && errors.some(({ code }) => code === 'PLAN_STALE' || isSignOfChange(code));
      return { ...result, stopped: isStale ? stale([]) : result.stopped, plan: { file, sha256: planHash } };
    },
  };
}
