import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { Change } from '../api/tasks';
import type { Problem } from '../support/error';
import { removeTree } from '../support/files';
import { type Files, readTree, writeFiles } from './files';

export interface CommandResult {
  /** `null` when a signal ended it. */
  readonly exitCode: number | null;
  /** The results. */
  readonly stdout: string;
  /** Progress, warnings and errors. */
  readonly stderr: string;
  /** What `--json` printed; empty without it. */
  readonly json: {
    /** What a run creates, updates and removes. */
    readonly changes?: readonly Change[];
    /** Why it failed. */
    readonly errors?: readonly Problem[];
  } & Readonly<Record<string, unknown>>;
}

export interface SandboxOptions {
  /** Added to the environment. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** The working directory, relative to the sandbox. */
  readonly cwd?: string;
  /** For standard input. */
  readonly input?: string;
}

/** A real temporary directory in which the real `deploy` runs, with a cache of its own. */
export interface Sandbox {
  /** Its absolute path. */
  readonly directory: string;
  /** The absolute path of something in it. */
  path(...segments: string[]): string;
  /** Writes files by path. `null` deletes, and `name/` is a directory. */
  write(files: Files): void;
  /** A file's text. */
  read(path: string): string;
  /** Whether something is at this path. */
  exists(path: string): boolean;
  /**
   * The text of each file beneath a directory, `-> target` for a link, and `name/` for an empty directory.
   * With `modes`, every directory is listed and values open with the octal mode.
   */
  tree(
    path: string,
    options?: {
      /** Gives the modes too. */
      readonly modes?: boolean;
    },
  ): Record<string, string>;
  /** Runs `deploy` with these arguments, whatever it exits with. */
  run(args: readonly string[], options?: SandboxOptions): Promise<CommandResult>;
  /** Runs `deploy <args> --json` (`deploy deploy` by default), and throws with its output unless it exits with 0. */
  deploy(...args: string[]): Promise<CommandResult>;
  /** Deletes the sandbox. */
  remove(): void;
}

/** The built command: beside this file once that is built, and in the checkout's `dist` before. */
function findCommand(directory: string): string {
  const command = join(directory, 'dist', 'deploy.js');
  if (existsSync(command)) return command;
  if (dirname(directory) === directory) throw new Error("Stowline has not been built: run 'npm run build'.");
  return findCommand(dirname(directory));
}

function runCommand(args: readonly string[], cwd: string, { env, input }: SandboxOptions): Promise<CommandResult> {
  return new Promise((done, failed) => {
    const child = spawn(process.execPath, [findCommand(__dirname), ...args], {
      cwd,
      env: { ...process.env, FORCE_COLOR: '0', ...env },
    });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const) {
      child[name].setEncoding('utf8').on('data', (text: string) => {
        output[name] += text;
      });
    }
    child.stdin.on('error', () => {}).end(input);
    child.on('error', failed).on('close', (exitCode) => {
      try {
        done({
          exitCode,
          ...output,
          json: args.includes('--json') && output.stdout !== '' ? JSON.parse(output.stdout) : {},
        });
      } catch (cause) {
        failed(new Error(`deploy ${args.join(' ')} printed more than JSON:\n${output.stdout}`, { cause }));
      }
    });
  });
}

/** Makes a temporary directory with these files. `defaults` hold for each command that is run in it. */
export function createSandbox(files: Files = {}, defaults: SandboxOptions = {}): Sandbox {
  const directory = realpathSync(mkdtempSync(join(tmpdir(), 'stowline-sandbox-')));
  const path = (...segments: string[]): string => resolve(directory, ...segments);
  const sandbox: Sandbox = {
    directory,
    path,
    write: (more) => writeFiles(directory, more),
    read: (name) => readFileSync(path(name), 'utf8'),
    exists: (name) => existsSync(path(name)),
    tree: (name, options) => readTree(path(name), options?.modes ?? false),
    run: (args, options) =>
      runCommand(args, path(options?.cwd ?? defaults.cwd ?? '.'), {
        ...defaults,
        ...options,
        env: { STOWLINE_HOME: path('.stowline'), ...defaults.env, ...options?.env },
      }),
    async deploy(...args) {
      const command = args.length > 0 ? args : ['deploy'];
      const result = await sandbox.run([...command, '--json']);
      if (result.exitCode === 0) return result;
      throw new Error(`deploy ${command.join(' ')} exited with ${result.exitCode}:\n${result.stderr}`);
    },
    remove: () => removeTree(directory),
  };
  sandbox.write(files);
  return sandbox;
}
