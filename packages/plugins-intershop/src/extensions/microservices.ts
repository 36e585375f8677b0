import type { Extension, FilterValue, Project } from 'stowline';
import { mapOf, port, scalar, text } from '../support/checks';
import { defineSettings, lacking, type Port } from '../support/define-settings';
import { isSingleHost, runs } from './layout';

export interface MicroservicesSettings {
  /** The port on which they listen. */
  readonly port?: Port;
  /** Their name and instance at Eureka. */
  readonly name?: string;
  /** Tells this instance from others at Eureka. */
  readonly instanceId?: string;
  /** Written as they are. The share gets those that start with `intershop.naming.service.`. */
  readonly configProperties: Readonly<Record<string, FilterValue>>;
}

/** The microservices' port, properties and name at Eureka. */
export const microservices: Extension<MicroservicesSettings> = defineSettings<MicroservicesSettings>({
  name: 'microservices',
  checks: { port, name: text, instanceId: text, configProperties: mapOf(scalar) },
  defaults: () => ({ configProperties: {} }),
  missing: (settings, project) => (runsMicroservices(project) ? lacking(settings, ['port', 'name', 'instanceId']) : []),
});

/** A single host may only name services that run elsewhere. */
export function runsMicroservices(project: Project): boolean {
  if (!project.has(microservices) || !runs(project, 'microservices')) return false;
  const { port, name, instanceId } = project.get(microservices);
  return !isSingleHost(project) || (port ?? name ?? instanceId) !== undefined;
}
