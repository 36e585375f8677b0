import { StowlineError } from '../../support/error';
import { throwIfInterrupted } from '../../support/interruption';
import { scriptFile } from '../postinstall/script-files';
import { type Driven, type Driver, type Observation, stopFailed } from '../processes/driver';
import { quoteOutput } from '../processes/log-file';
import { type ProcessRecord, writeRecord } from '../processes/process-record';
import type { CommandOutcome } from '../processes/run-command';
import { isLingering, lingerAdvice } from '../processes/user-manager';
import { pause } from '../processes/waiting';
import type { Unit, UnitStatus } from './unit';
import { deniedOutput, isUsable, listSteps, obstacleOf, pastable, rightsAdvice } from './unit-problems';

/** systemd calls a simple unit active as soon as it has forked. */
const settleSeconds = 1;

function describe(verb: string, { failure, output }: CommandOutcome): string | undefined {
  const said = output.filter((line) => line.trim() !== '' && !line.startsWith('See ')).join(' ');
  return failure && `systemctl ${verb} ${failure}${said && ` (${said})`}`;
}

/** A program that systemd runs. */
export class UnitDriver implements Driver {
  constructor(
    private readonly unit: Unit,
    private readonly driven: Driven,
  ) {}

  async observe(): Promise<Observation> {
    const status = await this.unit.status();
    if (status.registered === 'foreign') throw obstacleOf(this.unit, status);
    return status;
  }

  async start(record: ProcessRecord): Promise<string | undefined> {
    const { unit } = this;
    const { path, context } = this.driven;
    await this.ensureInstalled();
    writeRecord(context, path, record);
    const failure = await this.activate();
    if (!failure && unit.scope === 'user' && !isLingering())
      context.reporter.warn(`${path} will stop when its user logs out, and will not start at boot. ${lingerAdvice()}`);
    return failure;
  }

  async stop(isLenient: boolean): Promise<boolean> {
    const { unit } = this;
    const before = await unit.status().catch(async (error: unknown) => {
      throwIfInterrupted(this.driven.context.signal);
      await unit.control('stop');
      throw error;
    });
    if (before.state === 'stopped' || (before.registered === 'foreign' && isLenient)) return false;
    if (before.registered === 'foreign') throw obstacleOf(unit, before);
    const { failure, output } = await unit.control('stop');
    const after = await unit.status();
    if (after.state === 'stopped') return true;
    const cause = failure ? `systemctl stop ${failure}` : `something has started ${unit.name} again`;
    const hint = output.some((line) => deniedOutput.test(line))
      ? `Run 'systemctl stop ${unit.name}' as root, and then this command again. ${rightsAdvice}`
      : undefined;
    throw stopFailed(this.driven.path, `${cause}.${quoteOutput(output)}`, hint);
  }

  async reload(signal: string | undefined): Promise<string | undefined> {
    // Every systemd takes --kill-who, which later ones spell --kill-whom.
    const [verb = '', ...options] = signal ? ['kill', '--kill-who=main', `--signal=${signal}`] : ['reload'];
    return describe(verb, await this.unit.control(verb, ...options));
  }

  private async activate(): Promise<string | undefined> {
    const { unit } = this;
    // A release that crashed has used up the start limit, which would refuse the good one too.
    await unit.control('reset-failed');
    const failure = describe('start', await unit.control('start'));
    if (failure) return failure;
    const started = await unit.status();
    await pause(settleSeconds, this.driven.context.signal);
    const { state, instance, detail } = await unit.status();
    if (state !== 'running') return `${unit.name} is not active (${detail})`;
    return instance === started.instance ? undefined : `${unit.name} has ended, and was started again`;
  }

  /** After a failed release, the earlier files under that release's unit may still be better than nothing. */
  private async needsRoot(script: string): Promise<StowlineError> {
    const { unit } = this;
    const isUp = this.driven.context.reverting === true && (await this.activate()) === undefined;
    const state = isUp ? `runs unchecked under the failed release's ${unit.name}` : 'is down';
    const steps = listSteps([
      ['root', script],
      ['this user', `deploy ${isUp ? 'restart' : 'start'} ${unit.executable}`],
    ]);
    const message = `${unit.executable} ${state}, as this user may not install its own unit. Run these in turn:${steps}`;
    return new StowlineError({ code: 'UNIT_NEEDS_ROOT', message, hint: rightsAdvice });
  }

  /** No version is ever checked under the unit of another. */
  private async ensureInstalled(): Promise<void> {
    const { unit } = this;
    const isRight = (status: UnitStatus): boolean => {
      const obstacle = obstacleOf(unit, status);
      if (obstacle) throw obstacle;
      return isUsable(status);
    };
    if (isRight(await unit.status()) || !unit.definition) return;
    const script = pastable(scriptFile(unit.definition, 'install', this.driven.context));
    if (!(await unit.mayRunScript('install'))) throw await this.needsRoot(script);
    await unit.runScript('install');
    const status = await unit.status();
    if (isRight(status)) return;
    throw new StowlineError({
      code: 'UNIT_FAILED',
      message: `${script} has run, and systemd still has ${status.file || 'no file'} for ${unit.name}.`,
      hint: 'See that XDG_CONFIG_HOME is the same here and for systemd, and that no other file overrides the unit.',
    });
  }
}
