import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readIndexLines, type StateLocation } from '../../state/index-file';
import { StowlineError } from '../../support/error';
import { installationPath } from '../release/installation-path';
import type { Manifest } from '../release/manifest';
import { readRecord, updateRecord } from './host-record';
import type { Exchanges, RunReply, RunRequest } from './protocol';
import { ReleaseStore } from './release-store';
import { runRelease } from './run-release';

const mostRunsRecorded = 100;

/** What one connection does on a host. */
export class HostSession {
  readonly store: ReleaseStore;
  private readonly location: StateLocation;
  private offered: { id: string; manifest: Manifest; keep: number } | undefined;

  constructor({ installation, stateDirectory }: Exchanges['open'][0]) {
    const installationDirectory = installationPath(installation);
    this.location = { installationDirectory, stateDirectory: resolve(installationDirectory, stateDirectory) };
    this.store = new ReleaseStore(join(installationDirectory, '.fleet'));
  }

  /** Writes nothing on a host that no release was ever sent to. */
  open(): Exchanges['open'][1] {
    const { current = '', notes } = readRecord(this.store.directory);
    if (existsSync(this.store.directory)) this.store.enter();
    const releases = this.store.releases();
    return { releases, isDeployed: releases.includes(current), notes };
  }

  offer({ id, manifest: sent, keep }: Exchanges['offer'][0]): Exchanges['offer'][1] {
    this.store.enter();
    const manifest = sent ?? this.store.manifestOf(id);
    const message = 'Another rollout has just removed this release from the host.';
    if (!manifest) throw new StowlineError({ code: 'LOCKED', message, hint: 'Run the command again.' });
    this.offered = { id, manifest, keep };
    return { missing: this.store.missing(manifest) };
  }

  assemble(): void {
    if (this.offered) this.store.assemble(this.offered.id, this.offered.manifest);
  }

  note(key: string, value: string | undefined): void {
    this.store.enter();
    updateRecord(this.store.directory, ({ notes }) => ({ notes: { ...notes, [key]: value } }));
  }

  async run(request: RunRequest, log: (line: string) => void): Promise<RunReply> {
    const { directory } = this.store;
    const id = this.offered?.id ?? readRecord(directory).current ?? '';
    const [command] = request.args;
    // Even a first deployment that fails must be open to `listing` and `undeploy`.
    if (command === 'deploy')
      updateRecord(directory, ({ current }) => ({ current: current && this.store.manifestOf(current) ? current : id }));
    const place = { release: this.store.release(id), installation: dirname(directory), home: join(directory, 'home') };
    const reply = await runRelease(place, request, log);
    const damage = reply.output.errors?.find(({ code }) => code === 'BUNDLE_DAMAGED');
    if (damage) {
      this.store.discard(id);
      const hint = "What was damaged has been dropped. Run 'deploy fleet deploy', which sends it again.";
      return { ...reply, output: { errors: [{ ...damage, hint }] } };
    }
    if (reply.exitCode === 0 && command === 'deploy') this.record(id, reply.output.id);
    if (command === 'rollback' && reply.output.id !== undefined)
      this.record(this.releaseOfRun(reply.output.restores, id), reply.output.id);
    return command === 'deploy' && reply.exitCode === 0 ? { ...reply, hasNoChecks: this.hasNoChecks() } : reply;
  }

  close(): void {
    if (this.offered && this.store.manifestOf(this.offered.id)) {
      const { current = '', runs } = readRecord(this.store.directory);
      const latest = new Set([current, ...runs.map(({ release }) => release).reverse()]);
      this.store.prune(new Set([this.offered.id, ...[...latest].slice(0, this.offered.keep)]));
    }
    this.store.leave();
  }

  private hasNoChecks(): boolean {
    return readIndexLines(this.location).header?.resources.every(({ type }) => type !== 'health-check') ?? false;
  }

  /** The scripts that belong to what a rollback put back; unless their tool is another, which may not read the state. */
  private releaseOfRun(run: number | undefined, fallback: string): string {
    const { release = '' } = readRecord(this.store.directory).runs.findLast(({ id }) => id === run) ?? {};
    const isUsable = this.store.manifestOf(release)?.toolVersion === this.store.manifestOf(fallback)?.toolVersion;
    return isUsable ? release : fallback;
  }

  private record(release: string, id: number | undefined): void {
    updateRecord(this.store.directory, ({ runs }) => ({
      current: release,
      runs: id === undefined ? runs : [...runs, { id, release }].slice(-mostRunsRecorded),
    }));
  }
}
