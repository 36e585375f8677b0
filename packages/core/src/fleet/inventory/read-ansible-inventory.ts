import { isUtf8 } from 'node:buffer';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { execa } from 'execa';
import type { AnsibleInventoryOptions } from '../../api/fleet';
import { readUserText } from '../../formats/text';
import type { Session } from '../../run/session';
import { StowlineError } from '../../support/error';
import { removeTree, statIfPresent } from '../../support/files';
import { throwIfInterrupted } from '../../support/interruption';
import { ansibleHosts } from './ansible-hosts';
import type { AnsibleSettings } from './ansible-reach';
import type { ExternalHost } from './list-hosts';

/** Ansible otherwise only warns of a source that it cannot read, and goes on with fewer hosts. */
const strict = {
  ANSIBLE_INVENTORY_UNPARSED_FAILED: 'true',
  ANSIBLE_INVENTORY_ANY_UNPARSED_IS_FAILED: 'true',
  ANSIBLE_NOCOLOR: 'true',
  ANSIBLE_FORCE_COLOR: 'false',
  ANSIBLE_VERBOSITY: '0',
};

/** Ansible refuses to start without a UTF-8 locale, which cron does not set. */
function utf8Locale(): Record<string, string> {
  const { LC_ALL, LC_CTYPE, LANG } = process.env;
  return /utf-?8/i.test(LC_ALL || LC_CTYPE || LANG || '') ? {} : { LC_ALL: 'C.UTF-8' };
}

/** Ansible reads only plain UTF-8. For a file with a byte-order mark it gets a copy, and is told where its `group_vars` are. */
async function withReadable<Result>(source: string, use: (args: string[]) => Promise<Result>): Promise<Result> {
  const stats = statIfPresent(source);
  const bytes = stats?.isFile() ? readFileSync(source) : undefined;
  const isProgram = bytes !== undefined && /^(#!|\x7fELF)/.test(bytes.toString('latin1', 0, 4));
  if (bytes && !isProgram && !isUtf8(bytes) && !/^(fffe|feff)$/.test(bytes.toString('hex', 0, 2))) {
    const message = `The inventory ${source} is not in UTF-8, and its code page cannot be told.`;
    throw new StowlineError({ code: 'INVENTORY_UNREADABLE', message, hint: 'Save it as UTF-8.' });
  }
  const text = bytes && !isProgram ? readUserText(bytes, source) : undefined;
  if (text === undefined || bytes?.equals(Buffer.from(text))) return use(['-i', source]);
  const folder = mkdtempSync(join(tmpdir(), 'stowline-inventory-'));
  writeFileSync(join(folder, basename(source)), text);
  return use(['-i', join(folder, basename(source)), '--playbook-dir', dirname(source)]).finally(() =>
    removeTree(folder),
  );
}

interface Setting {
  readonly name?: string;
  readonly value?: unknown;
  readonly CONNECTION_PLUGINS?: readonly { readonly ssh?: readonly Setting[] }[];
}

/** Ansible's general settings that the ssh plugin does not list, or lists before a relative path is resolved. */
const generalSettings: Readonly<Record<string, string>> = {
  DEFAULT_PRIVATE_KEY_FILE: 'private_key_file',
  DEFAULT_TRANSPORT: 'connection',
  DEFAULT_BECOME: 'become',
  DEFAULT_BECOME_USER: 'become_user',
  CONNECTION_PASSWORD_FILE: 'password',
  DEFAULT_ASK_PASS: 'password',
};

/** From what `ansible-config dump` prints. */
function settingsOf(dump: readonly Setting[]): AnsibleSettings {
  const ofSsh = dump.flatMap(({ CONNECTION_PLUGINS = [] }) => CONNECTION_PLUGINS.flatMap(({ ssh = [] }) => ssh));
  return Object.fromEntries([
    ...ofSsh.map(({ name, value }) => [name, value]),
    ...dump.flatMap(({ name = '', value }) => (generalSettings[name] && value ? [[generalSettings[name], value]] : [])),
  ]);
}

export async function readAnsibleInventory(
  { inventory, group }: AnsibleInventoryOptions,
  { site, signal }: Session,
): Promise<ExternalHost[]> {
  const source = resolve(site.configDirectory, inventory);
  const refuse = (cause: string, hint: string): StowlineError =>
    new StowlineError({ code: 'INVENTORY_UNREADABLE', message: `The inventory ${source} ${cause}`, hint });
  if (!statIfPresent(source)) throw refuse('does not exist.', "Its path starts at the config's folder.");
  const env = { ...strict, ...utf8Locale() };
  const options = { cwd: site.configDirectory, env, stdin: 'ignore', reject: false, cancelSignal: signal } as const;
  const [{ failed, code, stdout, stderr }, dump] = await Promise.all([
    withReadable(source, async (args) => execa('ansible-inventory', ['--list', ...args], options)),
    execa('ansible-config', ['dump', '--only-changed', '--type=all', '--format=json'], options),
  ]);
  throwIfInterrupted(signal);
  if (code === 'ENOENT') throw refuse('needs ansible-inventory, which is not on the PATH.', 'Install ansible-core.');
  // Plugins may print before the listing.
  const start = stdout.search(/^\{$/m);
  if (!failed && (dump.failed || !dump.stdout.startsWith('[')))
    throw refuse(
      `needs Ansible's settings, and ansible-config says:\n  ${dump.stderr.trim()}`,
      'Use ansible-core 2.14 or newer.',
    );
  if (!failed && start >= 0)
    return ansibleHosts(JSON.parse(stdout.slice(start)), source, group, settingsOf(JSON.parse(dump.stdout)));
  throw refuse(
    `cannot be read. ansible-inventory says:\n  ${stderr.trim().slice(0, 2000).replaceAll('\n', '\n  ')}`,
    'Mend it until ansible-inventory --list shows its hosts.',
  );
}
