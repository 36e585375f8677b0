import { join } from 'node:path';
import { type Problem, StowlineError, type TaskContext } from 'stowline';
import { throwProblems } from '../support/throw-problems';

interface Program {
  readonly command: readonly string[];
  /** For cmd, whose line Node must leave as it is. */
  readonly isQuoted?: boolean;
  readonly cwd?: string;
  /** Beside those of this process. */
  readonly variables?: Readonly<Record<string, string>>;
  onLine(line: string, stream: 'stdout' | 'stderr'): void;
}

/** By its whole path, as Windows looks for a bare name in the working directory first. */
export function systemProgram(name: string): string {
  return join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', name);
}

/** Resolves to how it failed, or to nothing. Lines are passed on as they come, as a DBInit can take an hour. */
export async function runProgram(
  { command, isQuoted, cwd, variables, onLine }: Program,
  signal: AbortSignal,
): Promise<string | undefined> {
  const { spawn, spawnSync } = await import('node:child_process');
  const { createInterface } = await import('node:readline');
  const [program = '', ...args] = command;
  // Windows would end cmd alone, and leave its Java at work on the database. This is heard before Node's own listener.
  const endTree = (): unknown =>
    spawnSync(systemProgram('taskkill.exe'), ['/F', '/T', '/PID', String(child.pid)], { stdio: 'ignore' });
  if (isQuoted) signal.addEventListener('abort', endTree);
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, ...variables },
    signal,
    stdio: ['ignore', 'pipe', 'pipe'],
    windowsVerbatimArguments: isQuoted,
  });
  for (const event of ['exit', 'error']) child.once(event, () => signal.removeEventListener('abort', endTree));
  for (const stream of ['stdout', 'stderr'] as const) {
    createInterface({ input: child[stream], crlfDelay: Number.POSITIVE_INFINITY }).on('line', (line) =>
      onLine(line, stream),
    );
  }
  return new Promise((done) => {
    child.on('error', (error) => done(signal.aborted ? 'was interrupted' : `could not be started (${error.message})`));
    child.on('close', (code, killer) => done(code === 0 ? undefined : `ended with ${killer ?? `exit code ${code}`}`));
  });
}

const withValue = { type: 'string', multiple: true } as const;
const buildOptions = {
  property: { ...withValue, short: 'P' },
  'init-script': { ...withValue, short: 'I' },
  repository: withValue,
  offline: { type: 'boolean' },
  refresh: { type: 'boolean' },
} as const;
const deployOptions = {
  ...buildOptions,
  config: { ...withValue, short: 'c' },
  environment: withValue,
  host: withValue,
  workers: withValue,
  'no-sync': { type: 'boolean' },
  'allow-empty-target': { type: 'boolean' },
} as const;

/** The options of this run that a nested one is to have too. */
async function inherited(names: object): Promise<string[]> {
  const { parseArgs } = await import('node:util');
  const { tokens } = parseArgs({ options: deployOptions, strict: false, tokens: true });
  return tokens.flatMap((token) => {
    if (token.kind !== 'option' || !Object.hasOwn(names, token.name)) return [];
    return token.value === undefined ? `--${token.name}` : `--${token.name}=${token.value}`;
  });
}

export interface NestedResult {
  readonly changes?: readonly unknown[];
  readonly components?: readonly Readonly<Record<'org' | 'name' | 'revision', string>>[];
  readonly modules?: NestedResult['components'];
  readonly resources?: readonly { readonly path: string; readonly task: string | null; readonly state: string }[];
  readonly warnings?: readonly string[];
  readonly errors?: readonly Problem[];
}

/**
 * Starts `deploy` once more: an assembly is resolved before any task runs, and this one may only just have been built.
 * `assemble` and `publish` run in the config's folder, and the others as this run did.
 */
export async function runDeploy(
  args: readonly string[],
  context: TaskContext,
  variables?: Program['variables'],
): Promise<NestedResult> {
  const isBuild = args[0] === 'assemble' || args[0] === 'publish';
  const [name = '', ...own] = args;
  const shared = await inherited(isBuild ? buildOptions : deployOptions);
  const output = { stdout: '', stderr: '' };
  const failure = await runProgram(
    {
      command: [process.execPath, process.argv[1] ?? '', name, ...shared, ...own, '--json'],
      cwd: isBuild ? context.configDirectory : undefined,
      variables,
      onLine(line, stream): void {
        output[stream] += `${line}\n`;
      },
    },
    context.signal,
  );
  // A script may have printed something before it.
  const result: NestedResult = JSON.parse(/^\{.*}$/s.exec(output.stdout.split('\n').at(-2) ?? '')?.[0] ?? '{}');
  for (const warning of result.warnings ?? []) context.reporter.warn(warning);
  throwProblems(result.errors ?? []);
  if (failure === undefined) return result;
  const message = `'deploy ${name}' ${failure}.\n${output.stderr}`.trimEnd();
  throw new StowlineError({ code: 'TOOL_FAILED', message, hint: 'Run the task again.' });
}
