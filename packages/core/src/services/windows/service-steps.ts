import type { Step } from '../../api/steps';
import { StowlineError } from '../../support/error';
import { suggest } from '../../support/suggest';
import { scriptFile } from '../postinstall/script-files';
import type { Executable } from '../processes/executable';
import { serviceType } from '../resource-types';
import type { WindowsSpec } from '../specs';
import { type RuntimeRun, runtimeOf } from '../steps/changes';
import type { ManagerSteps } from '../steps/unit-steps';
import { isElevated, type ServiceStatus, scCodes, WindowsService } from './service';
import { needsScript } from './service-driver';

/** Followed by the service, as it has left the index by the time that it is removed. */
const owedRemoval = 'remove service ';

/** Installs and removes the Windows services of executables where the run may, and names the script where it may not. */
export class ServiceSteps implements ManagerSteps {
  readonly handled = new Set<string>();
  readonly handedOver: ManagerSteps['handedOver'] = new Map();
  private readonly statuses = new Map<string, ServiceStatus>();
  private readonly installing: WindowsService[] = [];
  private readonly wanted = new Set<WindowsService>();
  private readonly removing: WindowsService[] = [];

  private constructor(private readonly run: RuntimeRun) {}

  /** Asks the service manager, and changes nothing. */
  static async plan(run: RuntimeRun): Promise<ServiceSteps> {
    const steps = new ServiceSteps(run);
    for (const executable of runtimeOf(run, 'after').executables)
      if (executable.service && run.command !== 'undeploy') await steps.planService(executable.service, executable);
    await steps.planRemovals();
    return steps;
  }

  needsRestart({ path, service, isWanted }: Executable, earlier: Executable | undefined): boolean {
    if (!service) return false;
    const status = this.statuses.get(path);
    const hasChanged = JSON.stringify(service.definition) !== JSON.stringify(earlier?.service?.definition);
    return hasChanged || (isWanted && (status?.state !== 'running' || status.registered !== 'current'));
  }

  preflights(executables: readonly Executable[]): Step[] {
    return executables.flatMap(({ service }): Step[] => {
      if (!service || this.run.reverting) return [];
      const description = `see that the service ${service.name} can be controlled`;
      // It may write a script, which a plan must not.
      const run: Step['run'] = ({ signal }) => (this.run.dryRun ? undefined : this.preflight(service, signal));
      return [{ phase: 'validate', description, run }];
    });
  }

  installs(): Step[] {
    return this.installing.map((service) => ({
      phase: 'after',
      description: `install the service ${service.name}`,
      revertOnFailure: true,
      run: async () => {
        const status = await service.status();
        // One that the run has not stopped yet is installed between its stop and its start.
        if (status.state !== 'stopped' && this.wanted.has(service)) return;
        if (status.registered === 'absent' || status.registered === 'outdated') await service.install(status);
      },
    }));
  }

  removals(): Step[] {
    return this.removing.map((service) => ({
      phase: 'after',
      description: `remove the service ${service.name}`,
      remember: owedRemoval + JSON.stringify([service.executable, service.definition]),
      revertOnFailure: true,
      async run({ reporter }): Promise<void> {
        const { registered } = await service.status();
        if (registered === 'foreign')
          reporter.warn(`${service.title} does not belong to this installation, and stays.`);
        else if (registered !== 'absent') await service.remove();
      },
    }));
  }

  private async planService(service: WindowsService, { path, spec, isWanted }: Executable): Promise<void> {
    const { run } = this;
    const { definition } = service;
    if (run.command === 'deploy' && !definition && spec.kind === 'service' && !spec.service.endsWith('.service')) {
      const names = run.resources(serviceType, 'after').map((one) => one.spec.name);
      throw new StowlineError({
        code: 'UNKNOWN_NAME',
        message: `The executable ${path} is for the Windows service '${spec.service}', which is not declared.`,
        hint: `${suggest(spec.service, names)} Declare it with 'd.services.windows' before its executable, and name somebody else's as '${spec.service}.service'.`,
      });
    }
    const status = await service.status();
    this.statuses.set(path, status);
    if (isWanted) this.wanted.add(service);
    const obstacle = service.obstacle(status);
    if (obstacle && isWanted && !run.reverting) throw obstacle;
    if (!definition || obstacle) return;
    const isCurrent = status.registered === 'current';
    const mayInstall = !isCurrent && (await service.mayInstall(status));
    if (mayInstall) this.installing.push(service);
    else if (run.dryRun && isWanted && !isCurrent)
      run.reporter.warn(`This run may not install the service ${service.name}. It will name a script that does.`);
    if (mayInstall || isCurrent || isWanted) this.handled.add(scriptFile(definition, 'install', run));
  }

  private async planRemovals(): Promise<void> {
    const { run } = this;
    const staying = run.resources(serviceType, 'after').map(({ spec }) => spec.name.toLowerCase());
    const owed = [...run.owed]
      .filter((key) => key.startsWith(owedRemoval))
      .map((key) => JSON.parse(key.slice(owedRemoval.length)) as [string, WindowsSpec])
      .map(([executable, definition]) => new WindowsService(executable, definition.name, definition, run));
    for (const service of [...runtimeOf(run, 'before').executables.map((one) => one.service), ...owed]) {
      if (!service?.definition || staying.includes(service.name.toLowerCase())) continue;
      const script = scriptFile(service.definition, 'remove', run);
      if (this.handled.has(script) || !(await isElevated())) continue;
      this.handled.add(script);
      this.removing.push(service);
    }
  }

  private async preflight(service: WindowsService, signal: AbortSignal): Promise<void> {
    const status = await service.status();
    if (status.registered !== 'current' && !(await service.mayInstall(status)))
      throw needsScript(service, { ...this.run, signal }, `deploy ${this.run.command}`);
    if (status.registered === 'absent' || (await isElevated())) return;
    // The service's own permissions may give the right, and only trying tells. So this asks for the state that it is in.
    const { exitCode } = await service.control(status.state === 'stopped' ? 'stop' : 'start');
    if (exitCode !== scCodes.denied) return;
    throw new StowlineError({
      code: 'UNIT_NEEDS_ROOT',
      message: `${service.title} has to be started, and this user may not control it. Nothing has been changed.`,
      hint: 'Run the command as an administrator.',
    });
  }
}
