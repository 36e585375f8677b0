import type { Project } from '../api/project';
import type { Resource, ResourceType } from '../api/resource-type';
import type { ActionContext } from '../api/runtime';
import { projectOfTask } from '../model/task-names';
import { StowlineError } from '../support/error';
import { containsSecret, redact } from '../support/secrets/registry';
import type { Hidden } from './specs';

/** What a script declared and the index cannot hold. */
export interface Unstored {
  readonly env?: Readonly<Record<string, string>>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly input?: string;
  readonly run?: (context: ActionContext) => unknown;
}

const byProject = new WeakMap<Project, Map<string, Unstored>>();

export function keepUnstored(project: Project, type: ResourceType<unknown>, path: string, values: Unstored): void {
  byProject.set(project, (byProject.get(project) ?? new Map()).set(`${type.name} ${path}`, values));
}

/** Empty if the script has not run, or no longer declares the resource. */
export function unstoredOf(
  root: Project | undefined,
  type: ResourceType<unknown>,
  { path, task }: Resource<unknown>,
): Unstored {
  const project = root?.find(projectOfTask(task));
  return (project && byProject.get(project)?.get(`${type.name} ${path}`)) ?? {};
}

export function hide(value: string): Hidden {
  return containsSecret(value) || redact(value) !== value ? null : value;
}

export function hideAll(values: Readonly<Record<string, string>>): Record<string, Hidden> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, hide(value)]));
}

export function needsSecrets(spec: object): boolean {
  const { env = {}, headers = {}, input } = spec as { env?: object; headers?: object; input?: Hidden };
  return [input, ...Object.values(env), ...Object.values(headers)].includes(null);
}

export function reveal(what: string, name: string, stored: Hidden, declared: string | undefined): string {
  const value = stored ?? declared;
  if (value !== undefined) return value;
  throw new StowlineError({
    code: 'SECRET_UNAVAILABLE',
    message: `The ${what} needs a secret for ${name}, and no script that can be run here gives it.`,
    hint: 'Secrets are not stored. Make the config, its key and the script of this component available again.',
  });
}

export function revealAll(
  what: string,
  stored: Readonly<Record<string, Hidden>>,
  declared: Unstored['env'],
): Record<string, string> {
  return Object.fromEntries(
    Object.entries(stored).map(([name, value]) => [name, reveal(what, name, value, declared?.[name])]),
  );
}
