import type { FleetHost } from '../../api/fleet';

/** `ssh` takes the first value of an option, so the host's own come before ours. */
export function sshArguments(host: FleetHost, command: string): string[] {
  const { address, user, port, identityFile, sshOptions = [] } = host;
  const ours = ['BatchMode=yes', 'RemoteCommand=none', 'ServerAliveInterval=15', 'ServerAliveCountMax=4'];
  return [
    ...(user === undefined ? [] : ['-l', user]),
    ...(port === undefined ? [] : ['-p', String(port)]),
    ...(identityFile === undefined ? [] : ['-i', identityFile]),
    ...sshOptions,
    ...ours.flatMap((option) => ['-o', option]),
    '-T',
    '--',
    address,
    command,
  ];
}
