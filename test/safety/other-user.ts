import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { checkout } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';
import { faultEnvironment } from './support';

export const nobody = 65534;
const tool = temporaryDirectory();
let isCopied = false;

/** Gives a sandbox to a user who is not root, and returns how to run the command as that user. */
export function handOver(box) {
  if (!isCopied) {
    // The checkout may be closed to that user.
    execFileSync('cp', ['-R', join(checkout, 'dist'), join(__dirname, 'faults.cjs'), tool]);
    execFileSync('chmod', ['-R', 'a+rX', tool]);
    isCopied = true;
  }
  execFileSync('chown', ['-hR', `${nobody}:${nobody}`, box.directory]);
  return (args, fault = {}) => {
    const env = {
      PATH: process.env.PATH,
      STOWLINE_HOME: box.path('.stowline'),
      ...faultEnvironment(fault, join(tool, 'faults.cjs')),
    };
    const options = { cwd: box.directory, uid: nobody, gid: nobody, env, encoding: 'utf8' };
    return spawnSync(process.execPath, [join(tool, 'dist/deploy.js'), ...args], options);
  };
}
