import { mkdtempSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Site } from '../../api/resource-type';
import { StowlineError } from '../../support/error';
import { removeTree } from '../../support/files';
import { windowsCommandLine } from '../postinstall/quoting';
import { markOf } from '../postinstall/script-files';
import { withoutPassword } from '../postinstall/windows-script';
import type { Observation } from '../processes/driver';
import type { WindowsSpec } from '../specs';
import { parseRegistryExport, parseServiceStatus, type RegistryValues } from './service-output';
import { type Answer, askSystem } from './system-program';

export interface ServiceStatus extends Observation {
  readonly registered: 'current' | 'outdated' | 'absent' | 'foreign';
  readonly isStopping?: boolean;
  /** In lower case. */
  readonly account?: string;
}

/** sc exits with the system's error number, and Wine's with 1 for any, and for a verb that it lacks. */
export const scCodes = { unspecific: 1, denied: 5, slow: 1053, absent: 1060 };
const startTypes = { automatic: ['auto', 2], manual: ['demand', 3], disabled: ['disabled', 4] } as const;

/** Only this one tells the pid. */
let query = 'queryex';

function plainAccount(account: string): string {
  return account.toLowerCase().replace(/^\.\\/, '');
}

export function describeAnswer(what: string, { exitCode, text }: Answer): string {
  const said = text.trim().replace(/\s+/g, ' ');
  return `${what} ${exitCode === undefined ? 'did not answer' : `exited with ${exitCode}`}${said && ` (${said})`}`;
}

/** By the integrity level, as an administrator's plain prompt has no more rights than anybody's. */
export async function isElevated(): Promise<boolean> {
  return !/S-1-16-(4096|8192|8448)\b/.test((await askSystem('whoami.exe', '/groups')).text);
}

/** A Windows service, as `sc` and the registry show and control it. */
export class WindowsService {
  constructor(
    readonly executable: string,
    readonly name: string,
    /** Missing for somebody else's service. */
    readonly definition: WindowsSpec | undefined,
    private readonly site: Site,
  ) {}

  control(verb: string, ...args: string[]): Promise<Answer> {
    return askSystem('sc.exe', verb, this.name, ...args);
  }

  /** Says nothing of whose it is, and nothing at all if there is no such service. */
  async state(): Promise<Omit<ServiceStatus, 'registered'> | undefined> {
    let answer = await this.control(query);
    if (answer.exitCode === scCodes.unspecific && query !== 'query') {
      query = 'query';
      answer = await this.control(query);
    }
    if (answer.exitCode === scCodes.absent || answer.exitCode === scCodes.unspecific) return undefined;
    const state = answer.exitCode === 0 ? parseServiceStatus(answer.text) : undefined;
    if (state) return state;
    throw this.failed('STATUS_FAILED', 'asked for', describeAnswer('sc query', answer));
  }

  /** Changes nothing and needs no rights. */
  async status(): Promise<ServiceStatus> {
    const { definition } = this;
    const state = await this.state();
    if (!state) return { state: 'stopped', registered: 'absent' };
    if (!definition) return { ...state, registered: 'current' };
    const values = await this.registration();
    const account = plainAccount(String(values.objectname));
    if (values.stowline !== markOf(this.site))
      return { ...state, account, registered: process.env.STOWLINE_FORCE ? 'outdated' : 'foreign' };
    const isCurrent =
      values.imagepath === windowsCommandLine(definition.command) &&
      (values.displayname ?? this.name) === definition.displayName &&
      values.start === startTypes[definition.startupType][1] &&
      account === plainAccount(definition.user);
    return { ...state, account, registered: isCurrent ? 'current' : 'outdated' };
  }

  /** Why no run may install or start it, if that is so. */
  obstacle({ registered }: ServiceStatus): StowlineError | undefined {
    const refusal = (cause: string, hint: string): StowlineError =>
      new StowlineError({ code: 'UNIT_NOT_OURS', message: `${this.title} ${cause}.`, hint });
    if (registered === 'foreign') {
      const hint = "Choose another 'serviceName', or set STOWLINE_FORCE=1 once to take the name over.";
      return refusal('does not belong to this installation', hint);
    }
    if (registered !== 'absent' || this.definition) return undefined;
    return refusal('is not known to Windows', "Install it, or declare it with 'd.services.windows'.");
  }

  /** A check would prove nothing for a process that another version's definition has started. */
  async refuseOutdated(): Promise<void> {
    const status = await this.status();
    if (status.registered === 'current') return;
    const message = `${this.title} is not installed as it was deployed.`;
    const hint = "Run 'deploy deploy', which installs the right one or says how.";
    throw this.obstacle(status) ?? new StowlineError({ code: 'UNIT_FAILED', message, hint });
  }

  /** A password is asked for by the script alone: on the command line of `sc`, every user could read it. */
  async mayInstall({ account }: ServiceStatus): Promise<boolean> {
    const user = this.definition?.user ?? '';
    return (withoutPassword.test(user) || account === plainAccount(user)) && (await isElevated());
  }

  /** For one that is absent or outdated. */
  async install({ registered, account, state }: ServiceStatus): Promise<void> {
    if (!this.definition) return;
    const { command, displayName, startupType, user } = this.definition;
    const settings = [
      ...['binPath=', windowsCommandLine(command), 'DisplayName=', displayName, 'start=', startTypes[startupType][0]],
      ...(withoutPassword.test(user) ? ['obj=', user] : []),
    ];
    let verb = registered === 'absent' ? 'create' : 'config';
    // The password of the earlier account must not stay with a built-in one. A virtual or managed one takes none at all.
    const forgets = account !== undefined && account !== plainAccount(user) && /LocalSystem$|^NT AUTH/i.test(user);
    let answer = await this.control(verb, ...settings, ...(forgets ? ['password=', ''] : []));
    // Wine's sc cannot change a service.
    if (
      verb === 'config' &&
      answer.exitCode === scCodes.unspecific &&
      state === 'stopped' &&
      withoutPassword.test(user)
    ) {
      await this.remove();
      verb = 'create';
      answer = await this.control(verb, ...settings);
    }
    if (answer.exitCode !== 0) throw this.failed('UNIT_FAILED', 'installed', describeAnswer(`sc ${verb}`, answer));
    const marked = await askSystem('reg.exe', 'add', this.key, '/v', 'Stowline', '/d', markOf(this.site), '/f');
    if (marked.exitCode === 0) return;
    // Without its mark it would pass for somebody else's.
    if (verb === 'create') await this.control('delete');
    throw this.failed('UNIT_FAILED', 'installed', describeAnswer('reg add', marked));
  }

  /** For one that is ours, and stopped. */
  async remove(): Promise<void> {
    const answer = await this.control('delete');
    if (answer.exitCode !== 0) throw this.failed('UNIT_FAILED', 'removed', describeAnswer('sc delete', answer));
  }

  get title(): string {
    return `The service ${this.name} of ${this.executable}`;
  }

  private get key(): string {
    return `HKLM\\SYSTEM\\CurrentControlSet\\Services\\${this.name}`;
  }

  /** Through a file, which is UTF-16: what `reg query` and `sc qc` print has lost the letters outside the code page. */
  private async registration(): Promise<RegistryValues> {
    const folder = mkdtempSync(join(tmpdir(), 'stowline-'));
    try {
      const file = join(folder, 'service.reg');
      const answer = await askSystem('reg.exe', 'export', this.key, file, '/y');
      if (answer.exitCode !== 0) throw this.failed('STATUS_FAILED', 'asked for', describeAnswer('reg export', answer));
      return parseRegistryExport(readFileSync(file, 'utf16le'));
    } finally {
      removeTree(folder);
    }
  }

  private failed(code: string, verb: string, cause: string): StowlineError {
    const hint = "Run the command as an administrator. If the service is 'marked for deletion', close what shows it.";
    return new StowlineError({ code, message: `${this.title} cannot be ${verb}: ${cause}.`, hint });
  }
}
