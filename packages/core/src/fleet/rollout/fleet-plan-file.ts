import { readUserText } from '../../formats/text';
import type { ModuleChoice } from '../../resolve/resolution';
import { StowlineError } from '../../support/error';
import { isRecord } from '../../support/is-record';

const format = 'stowline-fleet-plan';
const version = 1;

/** Where a host's plan belongs. Keys and options of `ssh` are left out, as they differ from one machine to the next. */
export type HostPlace = Readonly<Record<string, string | number | undefined>>;

/** The saved plans of a fleet's hosts, and what ties them together. */
export interface FleetPlan {
  readonly environment: string;
  readonly limits: readonly string[];
  /** The order of host types and the `once` steps, as text. */
  readonly course: string;
  readonly selectors: Readonly<Record<string, ModuleChoice>>;
  /** `plan` is a position in `plans`, which hosts share. */
  readonly hosts: readonly { readonly name: string; readonly place: HostPlace; readonly plan: number }[];
  readonly plans: readonly object[];
}

export function formatFleetPlan(plan: FleetPlan): string {
  return `${JSON.stringify({ format, version, ...plan }, undefined, 2)}\n`;
}

/** Each host checks its own part. */
function isWhole({ environment, limits, course, selectors, hosts, plans }: Record<string, unknown>): boolean {
  return (
    typeof environment === 'string' &&
    typeof course === 'string' &&
    Array.isArray(limits) &&
    limits.every((limit) => typeof limit === 'string') &&
    isRecord(selectors) &&
    Object.values(selectors).every((choice) => isRecord(choice) && typeof choice.revision === 'string') &&
    Array.isArray(plans) &&
    Array.isArray(hosts) &&
    hosts.every((host) => typeof host?.name === 'string' && isRecord(host.place) && isRecord(plans[host.plan]))
  );
}

export function parseFleetPlan(bytes: Buffer, file: string): FleetPlan {
  const refuse = (cause: string, code = 'INVALID_PLAN'): StowlineError => {
    const hint = "Give a file that this Stowline's 'deploy fleet plan --out' has written. Nothing has been changed.";
    return new StowlineError({ code, message: `The plan ${file} ${cause}.`, hint });
  };
  let plan: unknown;
  try {
    plan = JSON.parse(readUserText(bytes, file));
  } catch {
    throw refuse('is not JSON, or has been cut short');
  }
  if (!isRecord(plan) || plan.format !== format) throw refuse("is no fleet's plan");
  if (Number(plan.version) > version)
    throw refuse(`has format version ${plan.version}, and this Stowline reads up to ${version}`, 'PLAN_TOO_NEW');
  if (plan.version !== version || !isWhole(plan)) throw refuse('is damaged');
  return plan as unknown as FleetPlan;
}
