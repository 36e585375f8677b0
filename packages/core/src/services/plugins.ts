import type { Plugin } from '../api/config';
import { declareActions } from './declare/actions';
import { DeclaredUnits } from './declare/declared-units';
import { declareExecutables } from './declare/executables';
import { declareHealthChecks } from './declare/health-checks';
import { declareServices } from './declare/services';
import { runtimeTypes } from './resource-types';

export function servicesPlugins(): Plugin[] {
  return [
    {
      name: 'runtime',
      resourceTypes: runtimeTypes,
      extend(project, d): void {
        const units = new DeclaredUnits();
        Object.assign(d, {
          actions: declareActions(project, d),
          executables: declareExecutables(project, d, units),
          healthChecks: declareHealthChecks(project, d),
          services: declareServices(project, d, units),
        });
      },
      apply(root): void {
        root.tasks.add('undeployServices', {
          description: 'Writes the scripts that stop and unregister all services.',
          action: async (context) => (await import('./postinstall/undeploy-services')).undeployServices(context),
        });
      },
      async steps(run) {
        const isUsed = (when: 'before' | 'after'): boolean =>
          runtimeTypes.some((type) => run.resources(type, when).length > 0);
        if (run.owed.size === 0 && !isUsed('before') && !isUsed('after')) return [];
        return (await import('./steps/runtime-steps')).runtimeSteps(run);
      },
    },
  ];
}
