import { isDeepStrictEqual } from 'node:util';
import { printablePath } from '../support/paths';
import type { Places } from './places';
import type { SavedDeclaration, SavedEntry, SavedPath, SavedPlan, SavedTarget } from './saved-plan';

type Table<Value> = Readonly<Record<string, Value>>;

/** As JSON, in which a field that is `undefined` is no field. */
export function isSame(a: unknown, b: unknown): boolean {
  const [first = 'null', second = 'null'] = [JSON.stringify(a), JSON.stringify(b)];
  return first === second || isDeepStrictEqual(JSON.parse(first), JSON.parse(second));
}

function differing<Value>(planned: Table<Value>, now: Table<Value>): [string, Value | undefined, Value | undefined][] {
  const [from, to] = [new Map(Object.entries(planned)), new Map(Object.entries(now))];
  return [...new Set([...from.keys(), ...to.keys()])]
    .filter((name) => !isSame(from.get(name), to.get(name)))
    .map((name) => [name, from.get(name), to.get(name)]);
}

function changesIn<Value>(what: string, planned: Table<Value>, now: Table<Value>): string[] {
  return differing(planned, now).map(
    ([name, from, to]) =>
      `${what} ${name} ${from === undefined ? 'is new' : to === undefined ? 'is gone' : 'has changed'}.`,
  );
}

function shown(value: unknown): string {
  const text = value === undefined ? 'none' : JSON.stringify(value);
  return text.length > 200 ? `${text.slice(0, 200)}…` : text;
}

function replaced(what: string, from: unknown, to: unknown): string[] {
  return isSame(from, to) ? [] : [`${what} was ${shown(from)} in the plan, and is ${shown(to)} now.`];
}

function compareTargets(name: string, from: SavedTarget, to: SavedTarget): string[] {
  const agrees = (key: keyof SavedTarget): boolean => from[key] !== undefined && from[key] === to[key];
  if (agrees('absolute') || agrees('relative')) return [];
  return replaced(`The ${name} directory`, from.absolute ?? from.relative, to.absolute ?? to.relative);
}

function compareDeclarations(name: string, from?: SavedDeclaration, to?: SavedDeclaration): string[] {
  if (!from || !to) return [`The ${name} is ${from ? 'gone' : 'new'}.`];
  const fieldsOf = ({ spec }: SavedDeclaration): Table<unknown> =>
    typeof spec === 'object' && spec !== null ? (spec as Table<unknown>) : { spec };
  const fields = differing(fieldsOf(from), fieldsOf(to)).flatMap(([field, was, is]) =>
    field === 'functionHash'
      ? `The function of the ${name} has changed.`
      : replaced(`'${field}' of the ${name}`, was, is),
  );
  if (fields.length > 0) return fields;
  if (from.keyed !== to.keyed) return [`A secret of the ${name} has changed.`];
  return [`The ${name} is no longer installed as it was when the plan was made.`];
}

function howChanged(from: SavedEntry | undefined, to: SavedEntry | undefined): string {
  if (!from || !to) return from ? 'is gone' : 'is new';
  const field = (['type', 'mode', 'owner', 'layout', 'target'] as const).find((key) => from[key] !== to[key]);
  return field ? `has the ${field} ${to[field] ?? 'none'} in place of ${from[field] ?? 'none'}` : 'has changed';
}

function comparePaths(path: string, from?: SavedPath, to?: SavedPath): string[] {
  const source = `The source of ${path} (${(to ?? from)?.task})`;
  const host = `${path} on the host`;
  if (!from) {
    if (to?.outcome || to?.action === 'leave' || to?.action === 'forget') return [`${host} has changed.`];
    const how = { create: 'is new', remove: 'is gone' }[to?.action as string] ?? 'has changed';
    return [`${source} ${how}: the plan does not ${to?.action} it.`];
  }
  if (!to) {
    if (from.outcome || from.action === 'leave') return [`${host} has changed.`];
    return [`The plan is to ${from.action} ${path}, which is no longer due: its source or the host has changed.`];
  }
  // The file that is adopted is what the release ships.
  const foundOf = ({ action, before, after }: SavedPath): SavedEntry | undefined =>
    action === 'adopt' ? after : before;
  const hostDiffers = !isSame(foundOf(from), foundOf(to));
  const isMerge = from.outcome === 'merged' || to.outcome === 'merged';
  const sentences = [
    ...(hostDiffers ? [`${host} ${howChanged(foundOf(from), foundOf(to))}.`] : []),
    ...(isSame(from.after, to.after) || (hostDiffers && isMerge)
      ? []
      : [`${source} ${howChanged(from.after, to.after)}.`]),
  ];
  const fateOf = ({ action, outcome, task }: SavedPath): string => `${outcome ?? action} by ${task}`;
  return sentences.length > 0 ? sentences : replaced(`What happens to ${path}`, fateOf(from), fateOf(to));
}

function compareSteps(from: readonly string[], to: readonly string[]): string[] {
  const sentences = [
    ...from.filter((step) => !to.includes(step)).map((step) => `The step '${step}' would no longer run.`),
    ...to.filter((step) => !from.includes(step)).map((step) => `The step '${step}' would run, and is not in the plan.`),
  ];
  return sentences.length > 0 || isSame(from, to) ? sentences : ['The steps would run in another order.'];
}

export function compareModuleScripts(planned: Table<string>, now: Table<string>): string[] {
  return changesIn('The script of', planned, now);
}

/** One sentence for each difference, causes before their effects. */
export function comparePlans(planned: SavedPlan, now: SavedPlan, places: Places): string[] {
  const runs = `The installation's last run was ${planned.lastRun || 'none'} when the plan was made, and is ${now.lastRun || 'none'} now.`;
  const { local, share } = planned.targets;
  return [
    ...replaced('The environment', planned.environment, now.environment),
    ...replaced('The host type', planned.hostType, now.hostType),
    ...compareTargets('local', local, now.targets.local),
    ...(isSame(local, share) && isSame(now.targets.local, now.targets.share)
      ? []
      : compareTargets('share', share, now.targets.share)),
    ...(planned.lastRun === now.lastRun ? [] : [runs]),
    ...differing(planned.modules, now.modules).flatMap(([name, from, to]) =>
      replaced(`The revision of ${name}`, from, to),
    ),
    ...compareModuleScripts(planned.moduleScripts, now.moduleScripts),
    ...changesIn('The script', planned.scripts, now.scripts),
    ...changesIn('The variable', planned.variables, now.variables),
    ...differing(planned.declarations, now.declarations).flatMap((each) => compareDeclarations(...each)),
    ...compareSteps(planned.steps, now.steps),
    ...differing(planned.paths, now.paths).flatMap(([name, from, to]) =>
      comparePaths(printablePath(places.pathOf(name)), from, to),
    ),
  ];
}
