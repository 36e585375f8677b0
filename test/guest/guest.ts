import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { endProcessesIn } from '../support/reaper';
import { checkout, findProgram } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';

export const guestRequirements = ['root', 'qemu-system-x86_64', 'mmdebstrap', 'mke2fs', 'systemd-sysusers'];

const mostSecondsToAnswer = 400;

/** Built once for each version of its recipe. */
function systemImage() {
  const recipe = ['build-image.sh', 'serve.sh'].map((name) => readFileSync(join(__dirname, name))).join();
  const version = createHash('sha256').update(recipe).digest('hex').slice(0, 12);
  const directory = join(homedir(), '.cache', 'stowline-guest', version);
  if (!existsSync(join(directory, 'system.img')))
    execFileSync(join(__dirname, 'build-image.sh'), [directory], { stdio: 'pipe' });
  return directory;
}

function toolDisk(directory) {
  cpSync(process.execPath, join(directory, 'tool/node'));
  for (const name of ['dist', 'package.json'])
    cpSync(join(checkout, name), join(directory, 'tool', name), { recursive: true });
  const disk = join(directory, 'tool.img');
  execFileSync(findProgram('mke2fs'), ['-q', '-t', 'ext4', '-d', join(directory, 'tool'), disk, '400M'], {
    stdio: 'pipe',
  });
  return disk;
}

/** Boots a machine with systemd and this build of `deploy`. It is emulated, has no network, and forgets all when it stops. */
export function startGuest(kernelOptions = '') {
  const image = systemImage();
  const directory = temporaryDirectory();
  endProcessesIn(directory);
  // With fixed addresses (norandmaps), QEMU translates a program once and not for each process.
  const options = [
    ...'-accel tcg -cpu Nehalem -m 1024 -nic none -display none -nodefaults'.split(' '),
    ...[
      '-kernel',
      join(image, 'kernel'),
      '-append',
      `root=/dev/nvme0n1 rw rootwait console=ttyS0 quiet mitigations=off norandmaps nokaslr ${kernelOptions}`,
    ],
    ...['-drive', `file=${join(image, 'system.img')},format=raw,if=none,id=system,snapshot=on`],
    ...['-device', 'nvme,drive=system,serial=system'],
    ...['-drive', `file=${toolDisk(directory)},format=raw,if=virtio,readonly=on`],
    ...['-serial', `file:${join(directory, 'console')}`, '-serial', 'stdio'],
  ];
  const machine = spawn('qemu-system-x86_64', options, { cwd: directory, detached: true });
  const ended = once(machine, 'close');
  const complaints = machine.stderr.toArray();
  const lines = createInterface({ input: machine.stdout })[Symbol.asyncIterator]();
  const answer = async (word) => {
    // A guest that hangs is ended, so that the tests after this one fail at once.
    const timer = setTimeout(() => machine.kill('SIGKILL'), mostSecondsToAnswer * 1000);
    try {
      for (let line = await lines.next(); !line.done; line = await lines.next())
        if (line.value.startsWith(word)) return line.value.split(' ').slice(1);
    } finally {
      clearTimeout(timer);
    }
    const shown = readFileSync(join(directory, 'console'), 'utf8');
    throw new Error(`The guest has stopped or hung: ${(await complaints).join('')}\n${shown}`);
  };
  machine.stdin.on('error', () => {});
  const send = (script) => machine.stdin.write(`${Buffer.from(script).toString('base64')}\n`);
  const run = async (script) => {
    send(script);
    const [status, ...outputs] = await answer('done');
    const [stdout, stderr] = outputs.map((text) => Buffer.from(text, 'base64').toString().trim());
    return { status: Number(status), stdout, stderr };
  };
  return {
    ready: answer('ready'),
    /** Runs a script as root, under `bash -e`, in a service of the guest. */
    run,
    /** The output of a script that must succeed. */
    async sh(script) {
      const { status, stdout, stderr } = await run(script);
      if (status !== 0) throw new Error(`${script}\nexited with ${status}:\n${stdout}\n${stderr}`);
      return stdout;
    },
    async reboot() {
      send('systemctl start --no-block --job-mode=replace-irreversibly reboot.target');
      await answer('ready');
    },
    async stop() {
      machine.kill('SIGKILL');
      await ended;
    },
  };
}
