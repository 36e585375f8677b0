import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePorts } from './ports';
import { findProgram } from './requirements';

function makeKey(file) {
  execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-C', '', '-f', file]);
  return readFileSync(`${file}.pub`, 'utf8').trim();
}

async function startHost(directory, name, port) {
  const file = (base) => join(directory, name, base);
  const home = file('home');
  mkdirSync(home, { recursive: true });
  const hostKey = makeKey(file('host-key'));
  writeFileSync(file('banner'), '');
  writeFileSync(file('profile'), '');
  // Commands run in plain sh, after a login script that a test may fill.
  writeFileSync(file('login'), `. '${file('profile')}'\neval "$SSH_ORIGINAL_COMMAND"\n`);
  writeFileSync(
    file('sshd_config'),
    `ListenAddress 127.0.0.1:${port}
    HostKey ${file('host-key')}
    PidFile ${file('pid')}
    AuthorizedKeysFile ${join(directory, 'client-key.pub')}
    AuthenticationMethods publickey
    StrictModes no
    UsePAM no
    PermitUserRC no
    Banner ${file('banner')}
    SetEnv HOME=${home} PATH=${dirname(process.execPath)}:/usr/bin:/bin
    ForceCommand exec /bin/sh ${file('login')}\n`,
  );
  // So that it ends with a jest that is killed. The reaper cannot know it, as it leaves its folder and wipes its environment.
  const tied = findProgram('setpriv') ? ['setpriv', '--pdeathsig', 'TERM'] : [];
  const [program, ...args] = [...tied, findProgram('sshd'), '-D', '-f', file('sshd_config'), '-E', file('log')];
  const child = spawn(program, args, { stdio: 'ignore' });
  const exited = once(child, 'exit');
  while (!existsSync(file('pid'))) {
    if (child.exitCode !== null) throw new Error(`sshd did not start: ${readFileSync(file('log'), 'utf8')}`);
    await sleep(10);
  }
  return {
    name,
    port,
    home,
    hostKey,
    setBanner: (text) => writeFileSync(file('banner'), text),
    setLoginScript: (text) => writeFileSync(file('profile'), text),
    logins: () => readFileSync(file('log'), 'utf8').split('Accepted publickey').length - 1,
    async stop() {
      child.kill();
      await exited;
    },
  };
}

/**
 * Starts an sshd on loopback for each name, with its own host key and home. `sshConfig` is for `ssh -F`: it knows the
 * hosts by their names, and keeps ssh away from the user's own keys, agent and known hosts.
 */
export async function startSshHosts(directory, names) {
  // Started by root, sshd needs the empty folder that its service would have made.
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true, mode: 0o755 });
  mkdirSync(directory, { recursive: true });
  makeKey(join(directory, 'client-key'));
  const ports = await freePorts(names.length);
  const hosts = await Promise.all(names.map((name, position) => startHost(directory, name, ports[position])));
  const knownHosts = join(directory, 'known_hosts');
  const trust = (port, { hostKey }) => appendFileSync(knownHosts, `[127.0.0.1]:${port} ${hostKey}\n`);
  for (const host of hosts) trust(host.port, host);
  const sshConfig = join(directory, 'ssh_config');
  writeFileSync(
    sshConfig,
    `${hosts.map(({ name, port }) => `Host ${name}\n  Port ${port}\n`).join('')}Host *
      HostName 127.0.0.1
      Port ${(await freePorts(1))[0]}
      User ${userInfo().username}
      IdentityFile ${join(directory, 'client-key')}
      IdentitiesOnly yes
      IdentityAgent none
      UserKnownHostsFile ${knownHosts}
      GlobalKnownHostsFile /dev/null
      StrictHostKeyChecking yes
      UpdateHostKeys no
      KexAlgorithms curve25519-sha256\n`,
  );
  return {
    hosts: Object.fromEntries(hosts.map((host) => [host.name, host])),
    sshConfig,
    trust,
    stop: () => Promise.all(hosts.map((host) => host.stop())),
  };
}
