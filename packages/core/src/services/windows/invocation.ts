import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from '../../api/runtime';
import { environmentFor, type Invocation, type Manner } from '../processes/invocation';
import type { ReadyLaunch } from '../processes/launch';
import { systemProgram } from './system-program';

const extensions = ['.com', '.exe', '.bat', '.cmd'];

/** Windows ignores the case of a name. Given `Path` and `PATH`, Node would pass the first in the alphabet, not the later. */
function withoutTwins(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return Object.fromEntries(new Map(Object.entries(env).map((entry) => [entry[0].toUpperCase(), entry])).values());
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch (error) {
    // The aliases of the Store's programs can be run, and not examined.
    return (error as NodeJS.ErrnoException).code === 'EACCES';
  }
}

/** As cmd does: in the working directory, and then along the PATH. */
function findProgram(name: string, cwd: string, env: NodeJS.ProcessEnv): string | undefined {
  const path = Object.entries(env).find(([key]) => key.toUpperCase() === 'PATH')?.[1] ?? '';
  const folders = /[\\/:]/.test(name) ? [''] : ['', ...path.replaceAll('"', '').split(';')];
  const endings = extensions.some((one) => name.toLowerCase().endsWith(one)) ? [''] : extensions;
  return folders.flatMap((folder) => endings.map((ending) => resolve(cwd, folder, name + ending))).find(isFile);
}

/** Between quotes cmd leaves `&`, `|`, `<`, `>` and `^` alone. A doubled quote does not end them, as `\"` would. */
function quoteForBatch(word: string): string {
  if (/^[\w./:\\@+-]+$/.test(word)) return word;
  return `"${word.replace(/(\\*)"/g, '$1$1""').replace(/\\+$/, '$&$&')}"`;
}

/** What to hand to `spawn`, or why the command cannot be run, to follow its name. */
export function windowsInvocation(command: Command, launch: ReadyLaunch, manner: Manner): Invocation | string {
  const { cwd } = launch;
  const env = withoutTwins(environmentFor(launch, manner));
  const options = { cwd, env, shell: false };
  const throughCmd = (line: string): Invocation | string => {
    // cmd would run it in the Windows folder instead.
    if (cwd.startsWith('\\\\')) return `could not be run, as cmd cannot work in the network folder ${cwd}`;
    if (/[\r\n]/.test(line)) return 'could not be run, as cmd drops all that follows a line break';
    const args = ['/d', '/v:off', '/s', '/c', `"${line}"`];
    return { program: systemProgram('cmd.exe'), args, options: { ...options, windowsVerbatimArguments: true } };
  };
  if (typeof command === 'string') return throughCmd(command.trim());
  const [name = '', ...args] = command;
  const program = findProgram(name, cwd, env);
  if (!program) return `could not be run, as there is no program ${name} (${extensions.join(', ')})`;
  if (!/\.(bat|cmd)$/i.test(program)) return { program, args, options };
  // Each `call` in a batch file expands its line once more, so no escape holds for every one.
  if ([program, ...args].some((word) => word.includes('%')))
    return "could not be run, as a batch file would take a '%' in it for a variable (pass such a value in 'env')";
  return throughCmd([`"${program}"`, ...args.map(quoteForBatch)].join(' '));
}
