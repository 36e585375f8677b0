import type { TaskContext } from './tasks';

/** A list is a program and its arguments, passed as they are. A text is a line for the shell. It holds no secret. */
export type Command = string | readonly string[];

export type EnvironmentValues = Readonly<Record<string, string | number | boolean>>;

export interface CommandOptions {
  /** Relative to `target.localDirectory`, which is also the default. */
  readonly cwd?: string;
  /** Added to Stowline's own environment. May hold secrets. */
  readonly env?: EnvironmentValues;
  /** The name or number of the account to run as. Another than the run's own needs root. */
  readonly user?: string | number;
  /** For standard input. May hold secrets. */
  readonly input?: string;
  /** In seconds. */
  readonly timeout?: number;
  /** A line of output that holds one of these makes the command fail, whatever it exits with. */
  readonly failOn?: string | RegExp | readonly (string | RegExp)[];
}

/** `signal` is also aborted by the time-out, and `failOn` applies to what is printed. */
export interface ActionContext extends TaskContext {
  /** The action's working directory, as an absolute path. */
  readonly cwd: string;
  /** The action's environment variables. */
  readonly env: Readonly<Record<string, string>>;
}

/** The default `timeout` is 600. */
export type ActionOptions = CommandOptions &
  (
    | {
        /** A list is a program and its arguments. A text is a line for the shell. */
        readonly command: Command;
        readonly run?: never;
      }
    | {
        /** A function to call in place of a command. */
        readonly run: (context: ActionContext) => unknown;
        readonly command?: never;
      }
  );

/** `cwd` is in the preview. */
export type ValidateOptions = ActionOptions & {
  /** Ant patterns for what the preview need not hold, such as data and logs. A directory that matches stays empty. */
  readonly exclude?: string | readonly string[];
};

interface Named {
  /** The names of all that are declared. */
  readonly names: readonly string[];
  /** Whether one of this name is declared. */
  has(name: string): boolean;
  /** Takes a declaration back. */
  remove(name: string): void;
}

/** A component's actions run when it changes, and the root's when anything does. */
export interface Actions extends Named {
  /** Before anything stops or changes, in a preview of the target as it will be, which `STOWLINE_STAGED` names. */
  validate(name: string, options: ValidateOptions): void;
  /** Before executables stop and files change. A failure leaves both alone. */
  beforeDeploy(name: string, options: ActionOptions): void;
  /** Once the files are in place, before executables start. A failure rolls the deployment back. */
  afterDeploy(name: string, options: ActionOptions): void;
  /** On `undeploy`, and when the component has left the deployment. */
  beforeUndeploy(name: string, options: ActionOptions): void;
  /** Runs once the component's files are gone. */
  afterUndeploy(name: string, options: ActionOptions): void;
  /** When the run has failed, after any rollback. */
  onError(name: string, options: ActionOptions): void;
}

export interface RestartSelection {
  /** Relative to `target.localDirectory`, which is also the default. */
  readonly dir?: string;
  /** Ant patterns for the paths that count. */
  readonly include?: string | readonly string[];
  /** Ant patterns for the paths that do not count. */
  readonly exclude?: string | readonly string[];
}

/** How a running program is told to read its files again. */
export type ReloadOptions = Pick<CommandOptions, 'failOn'> &
  (
    | {
        /** Sent to the program, such as `SIGHUP`. */
        readonly signal: `SIG${string}`;
        readonly command?: never;
      }
    | {
        /** Tells the program to read its files again. */
        readonly command: Command;
        readonly signal?: never;
      }
  );

interface CommonExecutableOptions {
  /**
   * Ant patterns for the paths whose change restarts it, whoever deploys them. Default: all that its project deploys,
   * less what `reloadOn` selects.
   */
  readonly restartOn?: string | readonly string[] | RestartSelection;
  /** The same for a reload. A restart wins. Default: with `reload`, all that its project deploys. */
  readonly reloadOn?: string | readonly string[] | RestartSelection;
  /** How to make it read its files again without a restart. */
  readonly reload?: ReloadOptions;
  /** `false` leaves the first start to `deploy start`. */
  readonly autoStart?: boolean;
  /** Seconds for starting, for reloading and for stopping, each. Default: 60, and 100 for a `service`. */
  readonly timeout?: number;
}

interface LoggedExecutableOptions extends CommonExecutableOptions, CommandOptions {
  /** Its output is appended here. Relative to `target.localDirectory`. Default: a file in the state's `logs`. */
  readonly log?: string;
  /** The bytes above which the log is rotated, or `false` for never. Default: 10 MiB. */
  readonly logSize?: number | false;
}

export interface ForegroundExecutableOptions extends Omit<LoggedExecutableOptions, 'failOn'> {
  /** Stays in the foreground. Stowline detaches it and keeps track of its process. */
  readonly command: Command;
  /** Default: `SIGTERM`. `SIGKILL` follows after `timeout`. */
  readonly stopSignal?: `SIG${string}`;
}

export interface ScriptedExecutableOptions extends LoggedExecutableOptions {
  /** Starts the program in the background, and returns. */
  readonly start: Command;
  /** Stops the program. */
  readonly stop: Command;
  /** Exits with 0 while it runs, and with 4 when it cannot tell. */
  readonly status: Command;
}

export interface ServiceExecutableOptions extends CommonExecutableOptions {
  /**
   * A `services.systemd` or `services.windows` by its name, an instance of a template as `shop@blue`, or somebody
   * else's unit or Windows service as `nginx.service`.
   */
  readonly service: string;
  /** For somebody else's unit. Default: `'system'`. */
  readonly scope?: 'system' | 'user';
  /** Without root, a system unit is installed and controlled through `sudo -n`. */
  readonly sudo?: boolean;
}

export type ExecutableOptions = ForegroundExecutableOptions | ScriptedExecutableOptions | ServiceExecutableOptions;

export interface Executables extends Named {
  /** Declares a program that runs stop and start around their changes. */
  add(name: string, options: ExecutableOptions): void;
}

export interface HealthCheckOptions {
  /** The executable that it checks, or `false` for none. Default: those of its project. */
  readonly executable?: string | false;
  /** How often it is tried again. Default: 30. */
  readonly retries?: number;
  /** Seconds between tries. Default: 1. */
  readonly interval?: number;
  /** Seconds for one try. Default: 5. */
  readonly timeout?: number;
  /** Seconds for which it must go on passing, with the same processes, once it has passed. Default: 0. */
  readonly stableFor?: number;
}

export interface HttpCheckOptions extends HealthCheckOptions {
  /** Is asked without a proxy, and redirects are not followed. */
  readonly url: string;
  /** Default: any from 200 to 299. Redirects are not followed. */
  readonly status?: number | readonly number[];
  /** Text that the first MiB of the body must hold. */
  readonly contains?: string;
  /** May hold secrets. */
  readonly headers?: Readonly<Record<string, string>>;
  /** `false` accepts any certificate, such as one for the public name on `https://127.0.0.1`. */
  readonly verifyCertificate?: boolean;
}

export interface TcpCheckOptions extends HealthCheckOptions {
  /** It must accept a connection. */
  readonly port: number | string;
  /** Default: `127.0.0.1`. */
  readonly host?: string;
}

export interface CommandCheckOptions extends HealthCheckOptions, CommandOptions {
  /** It must exit with 0. */
  readonly command: Command;
}

/** A check that fails rolls the deployment back. */
export interface HealthChecks extends Named {
  /** Passes when a URL answers as expected. */
  http(name: string, options: HttpCheckOptions): void;
  /** Passes when a port accepts a connection. */
  tcp(name: string, options: TcpCheckOptions): void;
  /** Passes when a command exits with 0. */
  command(name: string, options: CommandCheckOptions): void;
}

export type UnitSection = Readonly<Record<string, string | number | boolean | readonly string[]>>;

export interface SystemdServiceOptions {
  /** The unit's name. Default: the name of the declaration. One that ends in `@` is a template, and may use `%i`. */
  readonly serviceName?: string;
  /** Default: the service's name. */
  readonly description?: string;
  /** A list is passed as it is, and a text is run by `/bin/sh`. */
  readonly command: Command;
  /** Default: `'system'`. */
  readonly scope?: 'system' | 'user';
  /** For a system unit. Default: `project.user`. */
  readonly user?: string;
  /** For a system unit. Default: `project.userGroup`. */
  readonly group?: string;
  /** Relative to `target.localDirectory`, which is also the default. */
  readonly cwd?: string;
  /** Anyone can read a unit, so secrets go into `environmentFile`. */
  readonly env?: EnvironmentValues;
  /** Relative to `target.localDirectory`. */
  readonly environmentFile?: string;
  /** Whether it starts at boot, or at login for a user unit. Default: `true`. */
  readonly enabled?: boolean;
  /** More lines for `[Unit]`, in systemd's own syntax. A key replaces the line that Stowline would write. */
  readonly unit?: UnitSection;
  /** The same for `[Service]`. */
  readonly service?: UnitSection;
}

export interface InitdServiceOptions {
  /** The file's name in `/etc/init.d`. Default: the name of the declaration. */
  readonly serviceName?: string;
  /** The script to copy there. Relative to `target.localDirectory`. */
  readonly script: string;
  /** Those in which it runs. Default: none. */
  readonly runLevels?: readonly number[];
}

export interface WindowsServiceOptions {
  /** Default: the name of the declaration. */
  readonly serviceName?: string;
  /** What the list of services shows. */
  readonly displayName?: string;
  /** A program that speaks to the service manager, and its arguments. */
  readonly command: readonly string[];
  /** `name` or `DOMAIN\name`. The script asks for the password. Default: `LocalSystem`. */
  readonly user?: string;
  /** Default: `'automatic'`. */
  readonly startupType?: 'automatic' | 'manual' | 'disabled';
}

/** Each gets a script in `postinstall/` that registers it. Those for another `target.platform` are left out. */
export interface Services extends Named {
  /** Declares a unit. An executable with `service` makes it part of each run. */
  systemd(name: string, options: SystemdServiceOptions): void;
  /** Declares a script for `/etc/init.d`. */
  initd(name: string, options: InitdServiceOptions): void;
  /** Declares a Windows service. */
  windows(name: string, options: WindowsServiceOptions): void;
}

export interface RuntimeDeclarations {
  /** Commands that run before or after a change, such as a migration. */
  readonly actions: Actions;
  /** Programs that are stopped, started and reloaded as their files change. */
  readonly executables: Executables;
  /** What must work after a change. A failure rolls the deployment back. */
  readonly healthChecks: HealthChecks;
  /** What the system's service manager is to know. */
  readonly services: Services;
}
