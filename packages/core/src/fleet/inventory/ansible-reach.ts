import type { HostOptions } from '../../api/fleet';
import { StowlineError } from '../../support/error';
import { parseSshOptions } from '../ssh/ssh-options';
import { hostIsWindows } from '../ssh/windows-host';
import { splitWords } from './split-words';

/** What `ansible.cfg` and the environment set, by the names of the ssh plugin's options. */
export type AnsibleSettings = Readonly<Record<string, unknown>>;

/** The variables for each option. Where several are set, Ansible takes the first of these. */
const variablesFor = {
  connection: ['ansible_connection'],
  host: ['ansible_ssh_host', 'ansible_host'],
  remote_user: ['ansible_ssh_user', 'ansible_user'],
  port: ['ansible_ssh_port', 'ansible_port'],
  private_key_file: ['ansible_ssh_private_key_file', 'ansible_private_key_file'],
  private_key: ['ansible_ssh_private_key', 'ansible_private_key'],
  password: ['ansible_ssh_password', 'ansible_ssh_pass', 'ansible_password'],
  host_key_checking: ['ansible_ssh_host_key_checking', 'ansible_host_key_checking'],
  timeout: ['ansible_ssh_timeout'],
  ssh_executable: ['ansible_ssh_executable'],
  ssh_args: ['ansible_ssh_args'],
  ssh_common_args: ['ansible_ssh_common_args'],
  ssh_extra_args: ['ansible_ssh_extra_args'],
  pkcs11_provider: ['ansible_ssh_pkcs11_provider'],
  shell_type: ['ansible_shell_type'],
  become: ['ansible_become'],
  become_user: ['ansible_become_user'],
} as const;

type Name = keyof typeof variablesFor;
type Read = (name: Name) => string | undefined;

export interface AnsibleReach {
  readonly options: HostOptions;
  /** From Ansible's own configuration. All that the config says beats them. */
  readonly defaults: HostOptions;
  /** The user that Ansible would become after the login. */
  readonly becomes?: string;
}

function refuse(message: string, hint: string): never {
  throw new StowlineError({ code: 'INVALID_INVENTORY', message, hint });
}

function isTrue(text: string | undefined): boolean {
  return /^(y|yes|on|1|true|t)$/i.test(text?.trim() ?? '');
}

function wordsOf(read: Read, name: Name): string[] {
  return splitWords(read(name) ?? '') ?? refuse(`'${name}' has a quote that is not closed.`, 'Close it.');
}

/** In Ansible's order: `ssh_args`, then user, port and key, then the other arguments. `ssh` takes the first value. */
function optionsOf(read: Read): HostOptions {
  const first = wordsOf(read, 'ssh_args');
  const unless = (key: string, value: string | undefined): string | undefined =>
    parseSshOptions(first)?.some((option) => option.key === key) ? undefined : value;
  const port = unless('port', read('port'));
  if (port !== undefined && !/^\s*\d+\s*$/.test(port)) refuse(`Its port is '${port}'.`, 'Give a number.');
  const checksKeys = read('host_key_checking');
  const timeout = read('timeout');
  return {
    address: read('host'),
    user: unless('user', read('remote_user')),
    port: port === undefined ? undefined : Number(port),
    identityFile: read('private_key_file'),
    sshOptions: [
      ...first,
      ...(checksKeys === undefined || isTrue(checksKeys) ? [] : ['-o', 'StrictHostKeyChecking=no']),
      ...(timeout === undefined ? [] : ['-o', `ConnectTimeout=${timeout}`]),
      ...wordsOf(read, 'ssh_common_args'),
      ...wordsOf(read, 'ssh_extra_args'),
    ],
  };
}

function refuseOtherWays(read: Read, has: (name: Name) => boolean): void {
  const leaveOut = "Name a 'group' that it is not in, or list it in the config.";
  const connection = read('connection') ?? 'ssh';
  if (/(^|\.)(winrm|psrp)$/.test(connection) || /(^|\.)(cmd|powershell)$/.test(read('shell_type') ?? ''))
    throw hostIsWindows(leaveOut);
  if (!/^(ansible\.(builtin|legacy)\.)?(ssh|smart|paramiko(_ssh)?)$/.test(connection))
    refuse(`Its connection is '${connection}', not ssh.`, leaveOut);
  if (has('password')) refuse('Ansible logs in there with a password.', 'Stowline asks for none: give the host a key.');
  for (const name of ['private_key', 'pkcs11_provider'] as const)
    if (has(name)) refuse(`Ansible logs in there with '${name}'.`, 'Load the key into your agent instead.');
  const program = read('ssh_executable') ?? 'ssh';
  if (program !== 'ssh' && program !== '/usr/bin/ssh')
    refuse(`Ansible reaches it through ${program}, not ssh.`, leaveOut);
}

/** How Ansible would reach a host. `text` reads one of its variables, and `names` are all that it has. */
export function ansibleReach(
  names: readonly string[],
  text: (variable: string) => string | undefined,
  settings: AnsibleSettings,
): AnsibleReach {
  const variableOf = (name: Name): string | undefined => variablesFor[name].find((one) => names.includes(one));
  const own: Read = (name) => (variableOf(name) ? text(variableOf(name) as string) : undefined);
  const general: Read = (name) => (variableOf(name) ? undefined : settings[name]?.toString() || undefined);
  const either: Read = (name) => own(name) ?? general(name);
  refuseOtherWays(either, (name) => variableOf(name) !== undefined || general(name) !== undefined);
  // The arguments stay together, as their order decides.
  const hasArguments = (['ssh_args', 'ssh_common_args', 'ssh_extra_args'] as const).some(variableOf);
  const isArgument = (name: Name): boolean => hasArguments && name.endsWith('_args');
  const options = optionsOf((name) => (isArgument(name) ? either(name) : own(name)));
  const { user, port } = optionsOf(either);
  return {
    options: { ...options, user: user && options.user, port: port && options.port },
    defaults: optionsOf((name) => (isArgument(name) ? undefined : general(name))),
    becomes: isTrue(either('become')) ? (either('become_user') ?? 'root') : undefined,
  };
}
