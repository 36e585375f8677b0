import type { Command } from '../api/runtime';

/** `null` stands for a value that holds a secret, which only the scripts can give. */
export type Hidden = string | null;

/** How a command is run. */
export interface Launch {
  /** See `originOf`. */
  readonly origin: string;
  readonly localDirectory: string;
  readonly cwd?: string;
  readonly user?: string;
  readonly env: Readonly<Record<string, Hidden>>;
  readonly input?: Hidden;
  readonly timeout: number;
  readonly failOn: readonly { readonly source: string; readonly flags: string }[];
}

export type Moment = 'validate' | 'beforeDeploy' | 'afterDeploy' | 'beforeUndeploy' | 'afterUndeploy' | 'onError';

export interface ActionSpec extends Launch {
  readonly moment: Moment;
  readonly command?: Command;
  /** For a function: the hash of its source, so that another version's is never run in its place. */
  readonly functionHash?: string;
  /** For `validate`: what its preview leaves out. */
  readonly exclude?: readonly string[];
}

export interface PathSelection {
  readonly dir: string;
  readonly include?: string[];
  readonly exclude?: string[];
}

/** With neither signal nor command, it is the unit's own. */
export interface ReloadSpec extends Pick<Launch, 'failOn'> {
  readonly signal?: string;
  readonly command?: Command;
}

/** A default is stored as nothing, as a spec that differs from the indexed one restarts its executable. */
interface CommonExecutableSpec extends Launch {
  readonly restartOn?: PathSelection;
  readonly autoStart: boolean;
  readonly log?: string;
  readonly logSize?: number | false;
  readonly reloadOn?: PathSelection;
  readonly reload?: ReloadSpec;
}

export interface ForegroundSpec extends CommonExecutableSpec {
  readonly kind: 'foreground';
  readonly command: Command;
  readonly stopSignal: string;
}

export interface ScriptedSpec extends CommonExecutableSpec {
  readonly kind: 'scripted';
  readonly start: Command;
  readonly stop: Command;
  readonly status: Command;
}

export interface UnitExecutableSpec extends CommonExecutableSpec {
  readonly kind: 'service';
  /** As in `systemctl`: with an instance, and with `.service` if it is somebody else's. */
  readonly service: string;
  readonly scope?: SystemdSpec['scope'];
  readonly sudo?: boolean;
}

export type ExecutableSpec = ForegroundSpec | ScriptedSpec | UnitExecutableSpec;

export interface CommonCheckSpec {
  /** A path such as `:web:tomcat`. */
  readonly executable?: string | false;
  readonly retries: number;
  readonly interval: number;
  readonly timeout: number;
  readonly stableFor?: number;
}

export interface HttpCheckSpec extends CommonCheckSpec {
  readonly kind: 'http';
  readonly url: string;
  readonly status?: readonly number[];
  readonly contains?: string;
  readonly headers: Readonly<Record<string, Hidden>>;
  readonly verifyCertificate: boolean;
}

export interface TcpCheckSpec extends CommonCheckSpec {
  readonly kind: 'tcp';
  readonly host: string;
  readonly port: number;
}

export interface CommandCheckSpec extends CommonCheckSpec, Launch {
  readonly kind: 'command';
  readonly command: Command;
}

export type CheckSpec = HttpCheckSpec | TcpCheckSpec | CommandCheckSpec;

export interface SystemdSpec {
  readonly kind: 'systemd';
  readonly name: string;
  readonly scope: 'system' | 'user';
  readonly description: string;
  readonly command: Command;
  readonly user?: string;
  readonly group?: string;
  readonly cwd: string;
  readonly env: Readonly<Record<string, string>>;
  readonly environmentFile?: string;
  readonly enabled: boolean;
  /** Of a template: those that executables name. */
  readonly instances?: readonly string[];
  readonly unit: Readonly<Record<string, readonly string[]>>;
  readonly service: Readonly<Record<string, readonly string[]>>;
}

export interface InitdSpec {
  readonly kind: 'initd';
  readonly name: string;
  readonly script: string;
  readonly runLevels: readonly number[];
}

export interface WindowsSpec {
  readonly kind: 'windows';
  readonly name: string;
  readonly displayName: string;
  readonly command: readonly string[];
  readonly user: string;
  readonly startupType: 'automatic' | 'manual' | 'disabled';
}

export type ServiceSpec = SystemdSpec | InitdSpec | WindowsSpec;
