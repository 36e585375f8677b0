import { type Problem, StowlineError } from '../../support/error';
import {
  type ChangeTerms,
  type Exchanges,
  type ReleaseMarks,
  type RunReply,
  type RunRequest,
  withWarning,
} from './protocol';
import { type HostRecord, type HostState, hasChanged, type Position, type RolloutEntry } from './records';

/** What the ledger needs of a host. */
export interface Machine {
  read(): HostRecord;
  write(record: HostRecord): void;
  position(upTo?: number): Position;
  /** The parts of the state that are not the ledger's. */
  describe(current: string | undefined): Pick<HostState, 'isDeployed' | 'assembly' | 'hasRuntime' | 'rival'>;
  hasLostLock(): boolean;
  /** The release, with the tool of another, as an older tool may not read the state. `undefined` if it is gone. */
  withToolOf(release: string, other: string): string | undefined;
  run(release: string, request: RunRequest): Promise<RunReply>;
}

const mostRuns = 100;
const mostCohorts = 10;
/** Restarts and repairs must not push out the rollouts that can be undone. */
const mostEntries = { major: 30, minor: 20 };

export const hostChanged: Problem = {
  code: 'HOST_CHANGED',
  message: 'Something else has deployed to this host since the preflight.',
  hint: "Look at 'deploy fleet status' and at the host's history, and run the command again.",
};

const scriptsArePruned =
  "The files are back, but their release is older than 'keepReleases' keeps, or came by no rollout. " +
  "'fleet run' and the host's own command " +
  "still have the scripts of a later one. Run 'deploy fleet deploy' with the release that is wanted.";

function pruned(entries: readonly RolloutEntry[]): RolloutEntry[] {
  const isMajor = ({ command, isComplete, before, after }: RolloutEntry): boolean =>
    command === 'rollback' || (command === 'deploy' && !isComplete) || before?.standing !== after;
  const kept = new Set([
    ...entries.filter(isMajor).slice(-mostEntries.major),
    ...entries.filter((entry) => !isMajor(entry)).slice(-mostEntries.minor),
  ]);
  return entries.filter((entry) => kept.has(entry));
}

/** Runs commands on a host, and keeps the record of which rollout did what. */
export class Ledger {
  /** Commands run from this release once it is set, and no longer from the deployed one. */
  offered: string | undefined;

  constructor(private readonly machine: Machine) {}

  state(): HostState {
    const { current, runs, notes, rollouts, untold } = this.record();
    const position = this.machine.position();
    const installed = runs.findLast(({ id }) => id === position.standing);
    return { ...this.machine.describe(current), position, installed, notes, rollouts, untold };
  }

  look(): HostState {
    this.requireLock();
    return this.state();
  }

  note(key: string, value: string | undefined): void {
    this.requireLock();
    this.update(({ notes }) => ({ notes: { ...notes, [key]: value } }));
  }

  enter({ stamp, label }: Exchanges['enter'][0]): void {
    this.requireLock();
    this.amend({ outcome: 'waiting', ...this.entry(stamp.id), ...stamp, label, isComplete: undefined });
  }

  complete({ id, marks }: Exchanges['complete'][0]): void {
    this.requireLock();
    const entry = this.entry(id);
    if (entry) this.amend({ ...entry, isComplete: true });
    const { installed } = this.state();
    if (marks && installed && installed.release === this.offered) this.noteRelease(installed.id, marks, id);
    if (marks) this.update(() => ({ untold: undefined }));
  }

  run(request: RunRequest): Promise<RunReply> {
    const release = this.offered ?? this.record().current ?? '';
    return request.change ? this.change(release, request, request.change) : this.machine.run(release, request);
  }

  private async change(release: string, request: RunRequest, terms: ChangeTerms): Promise<RunReply> {
    const { stamp, marks } = terms;
    const [command] = request.args;
    this.requireLock();
    const found = this.machine.position();
    if (found.standing !== terms.standing) throw new StowlineError(hostChanged);
    const earlier: RolloutEntry = this.entry(stamp.id) ?? { ...stamp, outcome: 'waiting' };
    // A rollout that is taken up again is undone as a whole, unless something else has deployed in between.
    const goesOn = hasChanged(earlier, found) && (earlier.after ?? found.standing) === found.standing;
    const entry = { ...earlier, before: goesOn ? earlier.before : found, after: undefined };
    this.amend({ ...entry, outcome: 'running' });
    // The tool that writes the state stays. Even a first deployment that fails must be open to `listing` and `undeploy`.
    if (this.offered)
      this.update(({ current = '' }) => ({ current: this.machine.withToolOf(current, release) ?? release }));

    const reply = await this.machine.run(release, request);
    const { id, errors = [], output = [] } = reply.output;
    const { standing } = this.machine.position(id);
    const hasSucceeded = reply.exitCode === 0;
    // What has changed meanwhile is then the work of the run that held the installation's lock.
    if (errors[0]?.code === 'LOCKED') this.amend(earlier);
    else this.amend({ ...entry, after: standing, outcome: hasSucceeded ? 'done' : 'failed' });
    if (marks && hasSucceeded) this.noteRelease(standing, marks, stamp.id);
    const lacksScripts =
      command === 'rollback' && standing !== found.standing && !this.returnToScriptsOf(standing, release);
    if (marks && output.length > 0)
      this.update(({ untold = [] }) => ({ untold: [...new Set([...untold, ...output])].slice(-mostRuns) }));
    return withWarning({ ...reply, state: this.state() }, lacksScripts ? scriptsArePruned : undefined);
  }

  private noteRelease(standing: number, { label, cohort }: ReleaseMarks, rollout: string | undefined): void {
    const release = this.offered as string;
    this.update(({ runs }) => {
      const known = runs.findLast(({ id }) => id === standing);
      const cohorts = [...new Set([...(known?.cohorts ?? []), cohort])].slice(-mostCohorts);
      const run = { id: standing, release, label, cohorts, rollout: known?.rollout ?? rollout };
      return { current: release, runs: [...runs.filter(({ id }) => id !== standing), run].slice(-mostRuns) };
    });
  }

  /** False if the host does not have them. */
  private returnToScriptsOf(standing: number, running: string): boolean {
    const { release } = this.record().runs.findLast(({ id }) => id === standing) ?? {};
    const current = release && this.machine.withToolOf(release, running);
    if (current) this.update(() => ({ current }));
    return current !== undefined;
  }

  private requireLock(): void {
    if (!this.machine.hasLostLock()) return;
    throw new StowlineError({
      code: 'LOCK_LOST',
      message: "This rollout's lock has been taken away, by 'deploy fleet unlock' or as it fell silent.",
      hint: "Look at 'deploy fleet status', and agree with the other operator who goes on.",
    });
  }

  /** The last deployment of a tool that recorded no rollouts counts as rollout 0. */
  private record(): HostRecord & Required<Pick<HostRecord, 'rollouts'>> {
    const record = this.machine.read();
    if (record.rollouts || record.runs.length === 0) return { rollouts: [], ...record };
    const { standing } = this.machine.position();
    const label = record.runs.findLast(({ id }) => id === standing)?.release.slice(0, 8);
    const before = this.machine.position(standing - 1);
    const stamp = { id: '0', number: 0, time: '', by: '', command: 'deploy' };
    const entry: RolloutEntry = { ...stamp, outcome: 'done', label, before, after: standing, isComplete: true };
    return { ...record, rollouts: label ? [entry] : [] };
  }

  private entry(id: string | undefined): RolloutEntry | undefined {
    return this.record().rollouts.find((entry) => entry.id === id);
  }

  private amend(entry: RolloutEntry): void {
    this.update(({ rollouts = [] }) => ({
      rollouts: pruned([...rollouts.filter(({ id }) => id !== entry.id), entry].sort((a, b) => a.number - b.number)),
    }));
  }

  private update(change: (record: HostRecord) => Partial<HostRecord>): void {
    const record = this.record();
    const changed = { ...record, ...change(record) };
    if (JSON.stringify(changed) !== JSON.stringify(record)) this.machine.write(changed);
  }
}
