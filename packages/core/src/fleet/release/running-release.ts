import type { FleetHost } from '../../api/fleet';

/** What the inventory says about a host that its scripts must see. */
export interface HostOverlay extends Pick<FleetHost, 'environment' | 'hostType' | 'platform' | 'variables'> {
  /** What the host itself reports. */
  readonly detectedPlatform?: string;
}

export type Served = Readonly<Partial<Record<'hostType' | 'environment', readonly string[]>>>;

export interface RunningRelease {
  readonly host?: HostOverlay;
  readonly serves?: Served;
  /** It holds modules or downloads that no `trust` has checked. */
  readonly isUnverified?: boolean;
  /** The SHA-256 of the fleet's plan that `--plan` is this host's part of. The controller has checked its signature. */
  readonly planHash?: string;
}

/** What `start-release --input` reads from standard input, so that none of it shows in the process list. */
export interface ReleaseInput extends Pick<RunningRelease, 'host' | 'planHash'> {
  /** Plain values by ciphertext. */
  readonly secrets?: Readonly<Record<string, string>>;
  readonly properties?: Readonly<Record<string, string>>;
  /** Values to treat as secrets, though they did not come from a ciphertext. */
  readonly hidden?: readonly string[];
  /** Once the run has succeeded, the installation's own `deploy` is to run this release. */
  readonly installsCommand?: boolean;
  readonly marksResult?: boolean;
  /** It is a plan that the receiver could make itself the next time. */
  readonly notesCleanEnd?: boolean;
}

const key = Symbol.for('stowline.runningRelease');

/** On the global object, as a release's starter and the command are separate bundles. */
const holder = globalThis as { [key]?: RunningRelease };

/** Set when this process was started from a bundle, or from a release that a rollout sent. */
export function runningRelease(): RunningRelease | undefined {
  return holder[key];
}

export function enterRelease(release: RunningRelease): void {
  holder[key] = release;
}
