import { existsSync } from 'node:fs';
import type { Command } from '../../api/runtime';
import { namesInProc, readProc } from '../../support/proc';
import type { ReadyLaunch } from './launch';

/** What to hand to `spawn`. */
export interface Invocation {
  readonly program: string;
  readonly args: readonly string[];
  readonly options: {
    readonly cwd: string;
    readonly env: NodeJS.ProcessEnv;
    readonly shell: boolean;
    readonly windowsVerbatimArguments?: boolean;
    readonly uid?: number;
    readonly gid?: number;
  };
}

export interface Manner {
  /** It goes on after this run, and so must keep nothing of the caller's. */
  readonly outlives?: boolean;
  /** It waits for a first line of input. If Stowline dies before that, nothing runs. */
  readonly isGated?: boolean;
}

/** The key ring's password opens every secret. */
const password = /^STOWLINE_\w*PASSWORD$/i;
/** By these, GitHub's runner, Azure's agent and Jenkins find what a job has left behind, and kill it. */
const runnerMark = /^(RUNNER_TRACKING_ID|VSTS_PROCESS_LOOKUP_ID|(JENKINS|HUDSON)_(\w+_)?COOKIE)$/;
const unitMark =
  /^(INVOCATION_ID|JOURNAL_STREAM|NOTIFY_SOCKET|SYSTEMD_EXEC_PID|LISTEN_(FDS|PID|FDNAMES)|WATCHDOG_(PID|USEC))$/;
const ofOwnLogin = /^(XDG_\w+_(DIR|HOME)|DBUS_SESSION_BUS_ADDRESS|SSH_AUTH_SOCK|MAIL|SUDO_\w+)$/;
const closeOnExec = 0o2000000;

export function environmentFor({ env, account }: ReadyLaunch, { outlives }: Manner): NodeJS.ProcessEnv {
  const isJenkins = process.env.JENKINS_URL !== undefined || process.env.JENKINS_SERVER_COOKIE !== undefined;
  const isMark = (name: string): boolean =>
    runnerMark.test(name) || unitMark.test(name) || (isJenkins && name === 'BUILD_ID');
  const inherited = Object.entries(process.env).filter(
    ([name]) => !password.test(name) && !(outlives && isMark(name)) && !(account && ofOwnLogin.test(name)),
  );
  const login = account && { HOME: account.home, USER: account.name, LOGNAME: account.name };
  return { ...Object.fromEntries(inherited), ...login, ...env };
}

/** Node keeps the first few descriptors of its caller from its children, and lets one such as a shell's 200 through. */
function leakingDescriptors(): string[] {
  return namesInProc('self/fdinfo').filter((descriptor) => {
    const flags = /^flags:\s*(\d+)/m.exec(readProc(`self/fdinfo/${descriptor}`))?.[1];
    return Number(descriptor) > 2 && flags !== undefined && !(Number.parseInt(flags, 8) & closeOnExec);
  });
}

/** Words to put before a program, each group of which replaces itself by the rest, so that the pid stays. */
export function preludeOf({ outlives, isGated }: Manner): string[] {
  const closes = outlives ? leakingDescriptors().map((descriptor) => `${descriptor}>&-`) : [];
  const through = (first: string, ...shell: string[]): string[] => [
    ...shell,
    '-c',
    `${first} && exec "$@"`,
    'stowline',
  ];
  // dash cannot name a descriptor above 9. With -p, bash reads no BASH_ENV.
  const closer = existsSync('/bin/bash') ? ['/bin/bash', '-p'] : ['/bin/sh'];
  return [
    ...(closes.length > 0 ? through(`exec ${closes.join(' ')}`, ...closer) : []),
    ...(isGated ? through('read -r _', '/bin/sh') : []),
  ];
}

export function invocationOf(command: Command, launch: ReadyLaunch, manner: Manner): Invocation {
  const { cwd, account } = launch;
  // Node can change to a user and one group, and no more.
  const withGroups = account?.hasMoreGroups && process.platform === 'linux';
  const prelude = [
    ...(withGroups ? ['setpriv', `--reuid=${account.uid}`, `--regid=${account.gid}`, '--init-groups', '--'] : []),
    ...preludeOf(manner),
  ];
  const shell = typeof command === 'string' && prelude.length === 0;
  const words = typeof command !== 'string' ? command : shell ? [command] : ['/bin/sh', '-c', command];
  const [program = '', ...args] = [...prelude, ...words];
  const ids = account && !withGroups ? { uid: account.uid, gid: account.gid } : {};
  return { program, args, options: { cwd, env: environmentFor(launch, manner), shell, ...ids } };
}
