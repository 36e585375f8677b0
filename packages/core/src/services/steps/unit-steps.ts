import type { Step } from '../../api/steps';
import { StowlineError } from '../../support/error';
import { problemsOf } from '../../support/problems-of';
import { scriptFile, writeScript } from '../postinstall/script-files';
import { systemdUnit } from '../postinstall/systemd-unit';
import type { Executable } from '../processes/executable';
import { quoteOutput } from '../processes/log-file';
import { serviceType } from '../resource-types';
import type { SystemdSpec } from '../specs';
import { checkUnit } from '../systemd/find-unit';
import { Unit, type UnitStatus } from '../systemd/unit';
import {
  deniedOutput,
  isUsable,
  listSteps,
  type ManualStep,
  obstacleOf,
  pastable,
  rightsAdvice,
} from '../systemd/unit-problems';
import { type RuntimeRun, runtimeOf } from './changes';

/** Followed by the unit, as it has left the index by the time that it is removed. */
const owedRemoval = 'remove unit ';

type LeavingUnit = Pick<Unit, 'executable' | 'spec' | 'definition'>;

/** What the steps of a run need of a service manager. */
export type ManagerSteps = Pick<UnitSteps, keyof UnitSteps>;

/** Installs and removes the units of executables where the run may, and says what root must do where it may not. */
export class UnitSteps {
  /** The post-install scripts that need no listing. */
  readonly handled = new Set<string>();
  /** The executables that root has to start, with the steps for that. Known once `preflights` have run. */
  readonly handedOver = new Map<string, ManualStep[]>();
  private readonly statuses = new Map<string, UnitStatus>();
  private readonly installing: Unit[] = [];
  private readonly removing: Unit[] = [];

  private constructor(private readonly run: RuntimeRun) {}

  /** Asks systemd, and changes nothing. */
  static async plan(run: RuntimeRun): Promise<UnitSteps> {
    const steps = new UnitSteps(run);
    for (const { unit, isWanted } of runtimeOf(run, 'after').executables)
      if (unit && run.command !== 'undeploy') await steps.planUnit(unit, isWanted);
    await steps.planRemovals();
    return steps;
  }

  /** Whether it is down, or does not run under the unit that it is to have. */
  needsRestart({ path, unit, isWanted }: Executable, earlier: Executable | undefined): boolean {
    if (!unit) return false;
    const [before, after] = [earlier?.unit?.definition, unit.definition].map((spec) => spec && systemdUnit(spec));
    const status = this.statuses.get(path);
    return before !== after || (isWanted && (status?.state !== 'running' || !isUsable(status)));
  }

  preflights(executables: readonly Executable[]): Step[] {
    return executables.flatMap(({ path, unit }): Step[] => {
      if (!unit || this.run.reverting) return [];
      const description = `see that ${unit.name} can be controlled`;
      // It may write a script, which a plan must not.
      const run: Step['run'] = ({ signal }) =>
        this.run.dryRun ? undefined : this.preflight(this.live(unit, signal), path);
      return [{ phase: 'validate', description, run }];
    });
  }

  installs(): Step[] {
    return this.installing.map((unit) => ({
      phase: 'after',
      description: `install the unit ${unit.definition?.name}.service`,
      details: unit.definition,
      revertOnFailure: true,
      run: ({ signal }) => this.live(unit, signal).runScript('install'),
    }));
  }

  removals(): Step[] {
    return this.removing.map(({ executable, spec, definition }) => ({
      phase: 'after',
      description: `remove the unit ${definition?.name}.service`,
      remember: owedRemoval + JSON.stringify({ executable, spec, definition }),
      revertOnFailure: true,
      run: ({ signal }) => this.live({ executable, spec, definition }, signal).runScript('remove'),
    }));
  }

  private live({ executable, spec, definition }: LeavingUnit, signal = new AbortController().signal): Unit {
    return new Unit(executable, spec, definition, { ...this.run, signal });
  }

  private async planUnit(unit: Unit, isWanted: boolean): Promise<void> {
    const { run } = this;
    if (run.command === 'deploy') checkUnit(unit, run.resources(serviceType, 'after'));
    // A plan may be made where there is no systemd. A run stops at its preflight.
    const status = await unit
      .status()
      .catch((error: unknown) => run.reporter.warn(problemsOf(error)[0]?.message ?? ''));
    if (!status) return;
    this.statuses.set(unit.executable, status);
    const obstacle = obstacleOf(unit, status);
    if (obstacle && isWanted && !run.reverting) throw obstacle;
    if (!unit.definition || obstacle) return;
    const script = scriptFile(unit.definition, 'install', run);
    if (this.handled.has(script)) return;
    const mayInstall = status.registered !== 'current' && (await unit.mayRunScript('install'));
    if (mayInstall) this.installing.push(unit);
    else if (run.dryRun && isWanted && !isUsable(status))
      run.reporter.warn(`This user may not install ${unit.name}. The run will list the steps for root.`);
    if (mayInstall || status.registered === 'current' || (isWanted && !isUsable(status))) this.handled.add(script);
  }

  private async planRemovals(): Promise<void> {
    const { run } = this;
    const staying = run.resources(serviceType, 'after').map(({ spec }) => scriptFile(spec, 'remove', run));
    const owed = [...run.owed]
      .filter((key) => key.startsWith(owedRemoval))
      .map((key) => this.live(JSON.parse(key.slice(owedRemoval.length)) as LeavingUnit));
    for (const unit of [...runtimeOf(run, 'before').executables.map(({ unit }) => unit), ...owed]) {
      const script = unit?.definition && scriptFile(unit.definition, 'remove', run);
      if (!script || staying.includes(script) || this.handled.has(script)) continue;
      if (!(await unit.mayRunScript('remove'))) continue;
      this.handled.add(script);
      this.removing.push(unit);
    }
  }

  /** A polkit rule may give the right, and only trying tells. So this asks for the state that the unit is in. */
  private async mayControl(unit: Unit, { state }: UnitStatus): Promise<boolean> {
    if (unit.isOwn) return true;
    const { output } = await unit.control(state === 'stopped' ? 'stop' : 'start');
    const isDenied = output.some((line) => deniedOutput.test(line));
    if (!isDenied || !unit.usesSudo) return !isDenied;
    throw new StowlineError({
      code: 'UNIT_NEEDS_ROOT',
      message: `sudo does not let this user control ${unit.name}.${quoteOutput(output)}`,
      hint: `Allow 'systemctl' with start, stop, reload, kill and reset-failed for ${unit.name}, without a password.`,
    });
  }

  private async preflight(unit: Unit, path: string): Promise<void> {
    const { run } = this;
    const status = await unit.status();
    const toInstall: SystemdSpec | undefined =
      isUsable(status) || (await unit.mayRunScript('install')) ? undefined : unit.definition;
    const mayControl = await this.mayControl(unit, status);
    if (mayControl && !toInstall) return;
    const install: ManualStep[] = toInstall ? [['root', pastable(scriptFile(toInstall, 'install', run))]] : [];
    const again: ManualStep = ['this user', `deploy ${run.command}`];
    const start: ManualStep[] = [...install, ['root', `systemctl restart ${unit.name}`], ['this user', 'deploy start']];
    if (!mayControl && status.state === 'stopped' && run.changes.length > 0) {
      this.handedOver.set(path, start);
      return;
    }
    const stop: ManualStep[] = run.changes.length > 0 ? [['root', `systemctl stop ${unit.name}`], again] : [];
    // The unit goes in first, and the running process is left alone, so that the next run is like any other.
    if (mayControl && toInstall) writeScript(toInstall, 'install', run);
    const cause = mayControl ? `needs another ${unit.name} than systemd has` : `needs ${unit.name} to be started`;
    const steps = listSteps(mayControl ? [...install, again] : [...stop, ...start]);
    throw new StowlineError({
      code: 'UNIT_NEEDS_ROOT',
      message: `${path} ${cause}, and this user may not see to that. Nothing has been changed. Run these in turn:${steps}`,
      hint: `Give 'deploy' the same options as now. ${rightsAdvice}`,
    });
  }
}
