import { resolve } from 'node:path';
import { execa } from 'execa';
import type { AnsibleInventoryOptions } from '../../api/fleet';
import type { Session } from '../../run/session';
import { StowlineError } from '../../support/error';
import { statIfPresent } from '../../support/files';
import { throwIfInterrupted } from '../../support/interruption';
import { ansibleHosts } from './ansible-hosts';
import type { ExternalHost } from './list-hosts';

/** Ansible otherwise only warns of a source that it cannot read, and goes on with fewer hosts. */
const strict = {
  ANSIBLE_INVENTORY_UNPARSED_FAILED: 'true',
  ANSIBLE_INVENTORY_ANY_UNPARSED_IS_FAILED: 'true',
  ANSIBLE_NOCOLOR: 'true',
  ANSIBLE_FORCE_COLOR: 'false',
  ANSIBLE_VERBOSITY: '0',
};

export async function readAnsibleInventory(
  { inventory, group }: AnsibleInventoryOptions,
  { site, signal }: Session,
): Promise<ExternalHost[]> {
  const source = resolve(site.configDirectory, inventory);
  const refuse = (cause: string, hint: string): StowlineError =>
    new StowlineError({ code: 'INVENTORY_UNREADABLE', message: `The inventory ${source} ${cause}`, hint });
  if (!statIfPresent(source)) throw refuse('does not exist.', "Its path starts at the config's folder.");
  const { failed, code, stdout, stderr } = await execa('ansible-inventory', ['--list', '-i', source], {
    cwd: site.configDirectory,
    env: strict,
    stdin: 'ignore',
    reject: false,
    cancelSignal: signal,
  });
  throwIfInterrupted(signal);
  if (code === 'ENOENT') throw refuse('needs ansible-inventory, which is not on the PATH.', 'Install ansible-core.');
  // Plugins may print before the listing.
  const start = stdout.search(/^\{$/m);
  if (!failed && start >= 0) return ansibleHosts(JSON.parse(stdout.slice(start)), source, group);
  throw refuse(
    `cannot be read. ansible-inventory says:\n  ${stderr.trim().slice(0, 2000).replaceAll('\n', '\n  ')}`,
    'Mend it until ansible-inventory --list shows its hosts. Ansible reads UTF-8 without a byte-order mark.',
  );
}
