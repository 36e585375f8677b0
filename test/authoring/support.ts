import { execFile } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { checkout } from '../support/requirements';
import { temporaryDirectory } from '../support/temporary';

const bin = temporaryDirectory();
symlinkSync(join(checkout, 'dist/deploy.js'), join(bin, 'deploy'));

/** As a user's shell has it, with `deploy` on the path and without what `npm test` adds. */
const userEnvironment = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_EXTRA_CA_CERTS|FORCE_COLOR)/i.test(name)),
  ),
  PATH: bin + delimiter + process.env.PATH,
  STOWLINE_HOME: join(bin, 'home'),
  npm_config_update_notifier: 'false',
};

export const tsc = join(checkout, 'node_modules/.bin/tsc');

/** Resolves to the output, and rejects with it. */
export function execute(cwd, program, ...args) {
  return new Promise((resolve, reject) => {
    execFile(program, args, { cwd, env: userEnvironment }, (error, stdout, stderr) =>
      error ? reject(new Error(`${program} ${args.join(' ')} failed:\n${stdout}${stderr}`)) : resolve(stdout),
    ).stdin.end();
  });
}
