import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { StateLocation } from '../../state/index-file';
import { type Problem, StowlineError } from '../../support/error';
import { pairObjects } from '../delta/pair-objects';
import { lengthen, marksOf } from '../delta/short-manifest';
import { installationPath } from '../release/installation-path';
import type { Manifest } from '../release/manifest';
import { writeStableCommand } from '../release/stable-command';
import { Differences } from './differences';
import { FleetLock } from './fleet-lock';
import { readRecord, writeRecord } from './host-record';
import { Ledger } from './ledger';
import type { Line } from './line';
import { isPlainPlan, OwnRuns } from './own-runs';
import { installedOn, positionOf } from './position';
import { type Exchanges, type RunReply, type RunRequest, withWarning } from './protocol';
import type { HostState } from './records';
import { ReleaseStore } from './release-store';
import { type RunListener, runRelease } from './run-release';

/** What one connection does on a host. */
export class HostSession {
  readonly store: ReleaseStore;
  readonly lock: FleetLock;
  readonly ledger: Ledger;
  readonly differences: Differences;
  readonly ownRuns: OwnRuns;
  private readonly location: StateLocation;
  private marked: Manifest | undefined;
  private offered: { id: string; manifest: Manifest; keep: number } | undefined;

  constructor(
    private readonly opening: Exchanges['open'][0],
    line: Line,
    private readonly listener: RunListener,
  ) {
    const installationDirectory = installationPath(opening.installation);
    const location = { installationDirectory, stateDirectory: resolve(installationDirectory, opening.stateDirectory) };
    const store = new ReleaseStore(join(installationDirectory, '.fleet'));
    this.location = location;
    this.store = store;
    this.differences = new Differences(store);
    this.lock = new FleetLock(join(store.directory, 'lock'));
    this.ownRuns = new OwnRuns(line, this.lock, listener);
    this.ledger = new Ledger({
      read: () => readRecord(store.directory),
      write: (record) => writeRecord(store.directory, record),
      position: (upTo) => positionOf(location, upTo),
      describe: (current) => ({
        ...installedOn(location),
        isDeployed: current !== undefined && store.manifestOf(current) !== undefined,
        rival: this.lock.rival(),
      }),
      hasLostLock: () => this.lock.isLost,
      withToolOf: (release, other) => store.withToolOf(release, other),
      run: (release, request) => this.runFrom(release, request),
    });
  }

  /** Only a deployment writes on a host that no release was ever sent to. */
  open(): Exchanges['open'][1] {
    if (existsSync(this.store.directory) || this.opening.holder?.command === 'deploy') this.store.enter();
    const deployed = this.store.manifestOf(readRecord(this.store.directory).current ?? '');
    const tool = deployed && { toolVersion: deployed.toolVersion, toolGeneration: deployed.toolGeneration };
    return { state: this.tryLock(), releases: this.store.releases(), tool };
  }

  tryLock(): HostState {
    const { holder } = this.opening;
    const rival = holder && existsSync(this.store.directory) ? this.lock.take(holder) : this.lock.rival();
    return { ...this.ledger.state(), rival };
  }

  marks(): string[] {
    this.marked = this.manifests().at(-1);
    return marksOf(this.marked);
  }

  offer({ id, manifest: sent, keep }: Exchanges['offer'][0]): Exchanges['offer'][1] {
    this.store.enter();
    const manifest = sent ? lengthen(sent, this.marked) : this.store.manifestOf(id);
    const message = 'Another rollout has just removed this release from the host.';
    if (!manifest) throw new StowlineError({ code: 'LOCKED', message, hint: 'Run the command again.' });
    this.offered = { id, manifest, keep };
    this.ledger.offered = id;
    const missing = this.store.missing(manifest);
    return { missing, bases: missing.length > 0 ? pairObjects(manifest, missing, this.manifests()) : {} };
  }

  assemble(): void {
    if (this.offered) this.store.assemble(this.offered.id, this.offered.manifest);
  }

  borrowTool(): void {
    const { current = '' } = readRecord(this.store.directory);
    this.ledger.offered = this.store.withToolOf(current, this.offered?.id ?? '');
  }

  async run(request: RunRequest): Promise<RunReply> {
    const reply = await this.ledger.run(request);
    return withWarning(reply, request.change && this.pointCommand(reply.exitCode === 0));
  }

  complete(request: Exchanges['complete'][0]): HostState {
    this.ledger.complete(request);
    if (request.marks) this.pointCommand(true);
    return this.ledger.state();
  }

  close(): void {
    if (this.offered && this.store.manifestOf(this.offered.id)) {
      const { current = '', runs } = readRecord(this.store.directory);
      const latest = new Set([current, ...runs.map(({ release }) => release).reverse()]);
      this.store.prune(new Set([this.offered.id, ...[...latest].slice(0, this.offered.keep)]));
    }
    this.lock.release();
    this.store.leave();
  }

  /** The deployed one comes last. */
  private manifests(): Manifest[] {
    const { current = '' } = readRecord(this.store.directory);
    const ids = [...this.store.releases().filter((id) => id !== current), current];
    return ids.flatMap((id) => this.store.manifestOf(id) ?? []);
  }

  private get home(): string {
    return join(this.store.directory, 'home');
  }

  /** Keeps the installation's own `deploy` on the release that is installed. Returns why it could not. */
  private pointCommand(hasSucceeded: boolean): string | undefined {
    const { current } = readRecord(this.store.directory);
    const { site } = this.opening;
    if (!current || !site) return undefined;
    const place = { installation: this.location.installationDirectory, release: this.store.release(current) };
    return writeStableCommand({ ...place, home: this.home }, site, hasSucceeded && current === this.offered?.id);
  }

  private async runFrom(id: string, request: RunRequest): Promise<RunReply> {
    const { store, home } = this;
    const place = { release: store.release(id), installation: this.location.installationDirectory, home };
    const isOffered = id === this.offered?.id;
    const installed = isOffered && id === readRecord(store.directory).current ? store.manifestOf(id) : undefined;
    const input = { ...request.input, notesCleanEnd: isOffered && isPlainPlan(request) };
    const reply =
      (await this.ownRuns.attempt(place, installed, request)) ??
      (await runRelease(place, { ...request, input }, this.listener));
    const errorWith = (code: string): Problem | undefined => reply.output.errors?.find((error) => error.code === code);
    const damage = errorWith('BUNDLE_DAMAGED') ?? (errorWith('HOST_RUN_DIED') && store.damageOfTool(id));
    if (!damage) return reply;
    this.store.discard(id);
    const hint = "What was damaged has been dropped. Run 'deploy fleet deploy', which sends it again.";
    return { ...reply, output: { errors: [{ ...damage, hint }] } };
  }
}
