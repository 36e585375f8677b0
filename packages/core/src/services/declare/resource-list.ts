import type { Declarations } from '../../api/declarations';
import type { Deployment } from '../../api/deployment';
import type { Project } from '../../api/project';
import type { ResourceType } from '../../api/resource-type';
import { checkName } from '../../model/declarations';
import { namedContainer } from '../../model/named-container';
import { projectLabel, taskPath } from '../../model/task-names';
import { StowlineError } from '../../support/error';
import { containsSecret, surelyContainsSecret } from '../../support/secrets/registry';
import { suggest } from '../../support/suggest';
import { keepUnstored, type Unstored } from '../unstored';

/** A weak password may well equal one of these by chance. */
const namingKeys = new Set(
  'serviceName displayName description user group host executable cwd log restartOn reloadOn'.split(' '),
);

function holdsSecret(key: string, value: unknown): boolean {
  if (typeof value === 'string') return namingKeys.has(key) ? surelyContainsSecret(value) : containsSecret(value);
  return typeof value === 'object' && value !== null && Object.values(value).some((item) => holdsSecret(key, item));
}

/** For the options that are stored, shown in process lists or written into scripts. */
export function refuseSecrets(what: string, options: object, hint: string): void {
  const [key] = Object.entries(options).find(([name, value]) => holdsSecret(name, value)) ?? [];
  if (key === undefined) return;
  const message = `'${key}' of ${what} holds a secret, which others could read there.`;
  throw new StowlineError({ code: 'SECRET_EXPOSED', message, hint });
}

/** One project's resources of one type, under the names that its scripts use. */
export class ResourceList<Spec> {
  constructor(
    private readonly project: Project,
    private readonly d: Deployment,
    private readonly type: ResourceType<Spec>,
    private readonly task: string,
  ) {}

  add(name: string, spec: Spec, unstored: Unstored, path?: string): void {
    const { project, type, task } = this;
    checkName(type.name, name);
    const identity = path ?? taskPath(project.path, name);
    this.d.resources.add(`${type.name} ${name}`, { type, path: identity, spec, task });
    keepUnstored(project, type, identity, unstored);
  }

  /** For one that has nothing unstored. One that a script has removed stays away. */
  replace(name: string, spec: Spec, path: string): void {
    const key = `${this.type.name} ${name}`;
    if (!this.d.resources.has(key)) return;
    this.d.resources.remove(key);
    this.add(name, spec, {}, path);
  }

  container<Methods extends object>(methods: Methods): Declarations & Methods {
    const { d, type, project } = this;
    const prefix = `${type.name} `;
    const names = (): string[] =>
      d.resources.names.filter((name) => name.startsWith(prefix)).map((name) => name.slice(prefix.length));
    return namedContainer(methods, {
      names,
      has: (name: string): boolean => d.resources.has(prefix + name),
      remove(name: string): void {
        if (!d.resources.has(prefix + name)) {
          const message = `Project ${projectLabel(project.path)} has no ${type.name} '${name}'.`;
          throw new StowlineError({ code: 'UNKNOWN_NAME', message, hint: suggest(name, names()) });
        }
        d.resources.remove(prefix + name);
      },
    });
  }
}
