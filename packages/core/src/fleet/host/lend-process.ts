import { builtinModules } from 'node:module';
import { Writable } from 'node:stream';

/** What a process of its own would be started with. */
export interface Surroundings {
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
}

export interface Outputs {
  stdout(text: string): void;
  stderr(text: string): void;
}

type Listener = (...values: unknown[]) => void;

/** `node -e` makes globals of Node's modules and of CommonJS's names, which a script's own process would not have. */
function removeGlobalsOfEval(): void {
  const modules = builtinModules.filter((name) => !['console', 'crypto', 'process'].includes(name));
  for (const name of [...modules, 'exports', 'require', '__filename', '__dirname'])
    Reflect.deleteProperty(globalThis, name);
}

let isUsed = false;
const events: NodeJS.EventEmitter = process;

/** A stray error may then come from a timer that the program has left behind. */
export function wasLent(): boolean {
  return isUsed;
}

function listeners(): [event: string | symbol, listener: Listener][] {
  return events.eventNames().flatMap((event) => events.listeners(event).map((one) => [event, one] as never));
}

function setEnvironment(env: NodeJS.ProcessEnv): void {
  for (const name of Object.keys(process.env)) if (!(name in env)) delete process.env[name];
  for (const [name, value] of Object.entries(env)) if (process.env[name] !== value) process.env[name] = value;
}

/** Returns what ends the listening. */
function capture(name: keyof Outputs, outputs: Outputs): () => void {
  let isHeard = true;
  const stream = new Writable({
    write(chunk: Buffer, _encoding, done): void {
      if (isHeard) outputs[name](chunk.toString());
      done();
    },
  });
  const fd = name === 'stdout' ? 1 : 2;
  Object.defineProperty(process, name, { value: Object.assign(stream, { fd }), configurable: true });
  return () => {
    isHeard = false;
  };
}

/** Tells whether the program ran out of work, or called `process.exit`. That stays without effect for good. */
function endOf(start: () => void): Promise<boolean> {
  return new Promise((resolve) => {
    process.once('beforeExit', () => setImmediate(resolve, true));
    process.exit = (() => resolve(false)) as never;
    start();
  });
}

/**
 * Runs a program in this process, which must have nothing else to wait for, and then takes back what the processes
 * that it starts later would inherit. Tells whether the program has succeeded and left no work behind.
 */
export async function lendProcess(start: () => void, { cwd, env }: Surroundings, outputs: Outputs): Promise<boolean> {
  const own = { env: { ...process.env }, umask: process.umask(), listeners: listeners().map(([, one]) => one) };
  const added = (): ReturnType<typeof listeners> => listeners().filter(([, one]) => !own.listeners.includes(one));
  const endings = [capture('stdout', outputs), capture('stderr', outputs)];
  try {
    removeGlobalsOfEval();
    process.execArgv = [];
    // The last program's has its streams, and its changes.
    if (isUsed) Object.assign(console, new console.Console(process.stdout, process.stderr));
    isUsed = true;
    setEnvironment(env);
    process.chdir(cwd);
    const hasRunDry = await endOf(start);
    for (const [event, listener] of added()) if (event === 'exit') listener(process.exitCode ?? 0);
    return hasRunDry && !process.exitCode;
  } catch {
    return false;
  } finally {
    for (const end of endings) end();
    for (const [event, listener] of added()) events.off(event, listener);
    process.exitCode = undefined;
    process.umask(own.umask);
    setEnvironment(own.env);
  }
}
