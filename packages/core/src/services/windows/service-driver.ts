import type { Resource } from '../../api/resource-type';
import { StowlineError } from '../../support/error';
import { printablePath } from '../../support/paths';
import { scriptFile, writeScript } from '../postinstall/script-files';
import { type Driven, type Driver, type Observation, stopFailed } from '../processes/driver';
import type { RuntimeContext } from '../processes/launch';
import { type ProcessRecord, writeRecord } from '../processes/process-record';
import { pause, waitUntil } from '../processes/waiting';
import type { ServiceSpec, UnitExecutableSpec, WindowsSpec } from '../specs';
import { describeAnswer, type ServiceStatus, scCodes, WindowsService } from './service';

/** A wrapper reports that it runs before its program has done anything. */
const settleSeconds = 1;
const secondsToExit = 10;

export function findService(
  executable: string,
  { service }: UnitExecutableSpec,
  services: readonly Resource<ServiceSpec>[],
  context: RuntimeContext,
): WindowsService {
  const name = service.replace(/\.service$/, '');
  const isIt = (spec: ServiceSpec): spec is WindowsSpec =>
    spec.kind === 'windows' && [name, service].some((one) => one.toLowerCase() === spec.name.toLowerCase());
  const definition = services.map(({ spec }) => spec).find(isIt);
  return new WindowsService(executable, definition?.name ?? name, definition, context);
}

/** Writes the script that does what this run may not, and names it. */
export function needsScript(service: WindowsService, context: RuntimeContext, again: string): StowlineError {
  const { definition, title } = service;
  if (definition) writeScript(definition, 'install', context);
  const script = definition && printablePath(scriptFile(definition, 'install', context));
  return new StowlineError({
    code: 'UNIT_NEEDS_ROOT',
    message: `${title} has to be installed or changed, which takes an administrator, and the password of its account if that has one.`,
    hint: `Run ${script} as an administrator, and then '${again}'.`,
  });
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** A program that the service manager of Windows runs. */
export class ServiceDriver implements Driver {
  constructor(
    private readonly service: WindowsService,
    private readonly timeout: number,
    private readonly driven: Driven,
  ) {}

  async observe(): Promise<Observation> {
    const status = await this.service.status();
    if (status.registered === 'foreign') throw this.service.obstacle(status);
    return status;
  }

  async start(record: ProcessRecord): Promise<string | undefined> {
    const { service, timeout } = this;
    const { path, context } = this.driven;
    await this.ensureInstalled(await service.status());
    writeRecord(context, path, record);
    const answer = await service.control('start');
    const advice = answer.exitCode === scCodes.slow ? '. The program must itself speak to the service manager' : '';
    if (answer.exitCode !== 0) return describeAnswer('sc start', answer) + advice;
    let started: Observation | undefined;
    const hasSettled = async (): Promise<boolean> => {
      started = await service.state();
      return started?.state !== 'starting';
    };
    if (!(await waitUntil(hasSettled, timeout, context.signal)))
      return `the service ${service.name} is still ${started?.detail} after ${timeout} s`;
    await pause(settleSeconds, context.signal);
    const now = await service.state();
    if (now?.state !== 'running') return `the service ${service.name} is ${now?.detail ?? 'gone'}`;
    return now.instance === started?.instance
      ? undefined
      : `the service ${service.name} has ended, and was started again`;
  }

  async stop(isLenient: boolean): Promise<boolean> {
    const { service, timeout } = this;
    const { path, context } = this.driven;
    const before = await service.status();
    if (before.state === 'stopped' || (before.registered === 'foreign' && isLenient)) return false;
    if (before.registered === 'foreign') throw service.obstacle(before);
    let now: Omit<ServiceStatus, 'registered'> | undefined = before;
    let refusal: string | undefined;
    let isAsked = false;
    // One that is still starting takes no request, so it is asked until it does.
    const hasStopped = async (): Promise<boolean> => {
      if (!isAsked && !now?.isStopping) {
        const answer = await service.control('stop');
        isAsked = answer.exitCode === 0;
        refusal = isAsked ? undefined : describeAnswer('sc stop', answer);
        if (answer.exitCode === scCodes.denied)
          throw stopFailed(path, `${refusal}.`, 'Run the command as an administrator.');
      }
      now = await service.state();
      return !now || now.state === 'stopped';
    };
    if (!(await waitUntil(hasStopped, timeout, context.signal)))
      throw stopFailed(path, `${refusal ?? `the service ${service.name} still runs after ${timeout} s`}.`);
    // It says that it has stopped a moment before its process lets go of its files. One that shares a process never does.
    const { pid } = before;
    if (pid && service.definition) await waitUntil(() => !exists(pid), secondsToExit, context.signal);
    return true;
  }

  /** No version is ever checked under the definition of another. */
  private async ensureInstalled(status: ServiceStatus): Promise<void> {
    const { service } = this;
    const obstacle = service.obstacle(status);
    if (obstacle) throw obstacle;
    if (status.registered === 'current') return;
    if (!(await service.mayInstall(status))) throw needsScript(service, this.driven.context, 'deploy start');
    await service.install(status);
  }
}
