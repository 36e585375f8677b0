import { StowlineError } from '../../support/error';
import { leastNode } from '../release/least-node';
import { exitCodes } from './start-node';

export interface Ending {
  /** Whether Node had answered. */
  readonly wasOpen: boolean;
  readonly exitCode: number | undefined;
  /** The last of what `ssh` and the host wrote outside the protocol. */
  readonly said: string;
}

function causeOf({ wasOpen, exitCode, said }: Ending): [code: string, message: string, hint: string] {
  if (wasOpen) {
    const hint = 'The host has the old release or the new one. Run the command again to finish.';
    return ['CONNECTION_LOST', 'The connection was lost.', hint];
  }
  if (/Host key verification failed|HOST IDENTIFICATION HAS CHANGED/.test(said)) {
    const hint = "Check the host's key, and add it to your known hosts, as by connecting once with ssh.";
    return ['HOST_KEY_REFUSED', "ssh does not trust the host's key.", hint];
  }
  if (exitCode === 255 && /Permission denied \(|Too many authentication failures/.test(said)) {
    const hint = "Check 'user' and 'identityFile', or load the key into your agent. No password is asked for.";
    return ['HOST_LOGIN_REFUSED', 'The host refused the login.', hint];
  }
  if (exitCode === 255) {
    const hint = "Check its address and port with ssh, or leave it out with --limit '!<name>'.";
    return ['HOST_UNREACHABLE', 'ssh cannot connect.', hint];
  }
  if (exitCode === exitCodes.damaged)
    return ['TRANSFER_DAMAGED', 'The Node that was sent does not match its checksum.', 'Run the command again.'];
  if (exitCode === exitCodes.notStored)
    return [
      'FILE_SYSTEM',
      'Node cannot be stored on the host.',
      "Check the owner and the space of its 'installation'.",
    ];
  if (exitCode === exitCodes.unusable) {
    const hint = `Name one in 'bundle.node' that is ${leastNode} or newer, and built for the host's architecture and C library.`;
    return ['NODE_UNUSABLE', 'The Node that was sent cannot run on the host.', hint];
  }
  const hint = `Make 'node' in the inventory start Node ${leastNode} or newer, or leave it out to have one sent.`;
  if (exitCode === exitCodes.tooOld || /bad option: --input-type/.test(said))
    return ['NODE_TOO_OLD', `The host's Node is older than ${leastNode}.`, hint];
  return ['NODE_NOT_STARTED', `Node did not start on the host (exit code ${exitCode}).`, hint];
}

export function connectionFailure(ending: Ending): StowlineError {
  const [code, message, hint] = causeOf(ending);
  const lines = ending.said.split(/[\r\n]+/).filter((line) => line.trim() !== '');
  return new StowlineError({ code, message: [message, ...lines.slice(-3)].join('\n  '), hint });
}
