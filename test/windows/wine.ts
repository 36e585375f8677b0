// Runs the built command with Windows' own Node under Wine. `.ci/run` fetches node.exe and makes the prefix.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkout, needs } from '../support/requirements';
import { platform, sandbox } from '../support/scenario';

// A test under Wine fails now and then and passes when repeated, for a cause that is not known. The first failure is printed.
jest.retryTimes(1, { logErrorsBeforeRetry: true });

const cache = join(checkout, 'node_modules/.cache/node-windows');
export const nodeExe = join(cache, 'node.exe');
const prefix = join(cache, 'prefix');
export const underWine = needs('wine', nodeExe, prefix);

const wine = { WINEPREFIX: prefix, WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree=;mshtml=;winemenubuilder.exe=d' };

export const toWindows = (path) => `Z:${path.replaceAll('/', '\\')}`;
export const command = toWindows(join(checkout, 'dist/deploy.js'));

/** So that a test's expectations, which are written for Linux, hold. */
const fromWindows = (text) => text.replace(/Z:\\[^\s'",]*/g, (path) => path.slice(2).replaceAll('\\', '/'));

/** A shell script that runs the command on Windows, and prints its paths as Linux would. */
export const launcher = `#!/bin/sh
${Object.entries(wine)
  .map(([name, value]) => `export ${name}='${value}'`)
  .join('\n')}
LC_ALL=C.UTF-8 STOWLINE_HOME="Z:$HOME/.stowline" wine '${nodeExe}' '${command}' "$@" </dev/null >"$HOME/output" 2>&1
status=$?
sed 's/Z:\\\\/\\//g' "$HOME/output" | tr '\\\\' /
exit $status
`;

/** Node under Wine cannot use a pipe of Linux, so input and output go through files. */
export function startInWine(words, { cwd, env = {}, input = '' }) {
  const scratch = mkdtempSync(join(tmpdir(), 'stowline-wine-'));
  const files = ['in', 'out', 'err'].map((name) => join(scratch, name));
  writeFileSync(files[0], input);
  const stdio = files.map((file, position) => openSync(file, position === 0 ? 'r' : 'a'));
  const all = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, LC_ALL: 'C.UTF-8', FORCE_COLOR: '0', ...wine, ...env };
  const child = spawn('wine', words, { cwd, stdio, env: all, timeout: 100_000 });
  stdio.forEach((descriptor) => void closeSync(descriptor));
  const ended = once(child, 'exit').then(([exitCode]) => {
    const [stdout, stderr] = files.slice(1).map((file) => readFileSync(file, 'utf8'));
    rmSync(scratch, { recursive: true });
    return { exitCode, stdout, stderr };
  });
  return { child, ended };
}

/** The same sandbox, with its commands run on Windows. `nodeOptions` go before the command. */
export function onWindows(box, defaults = {}) {
  const run = async (args, { cwd = defaults.cwd ?? '.', env, input, nodeOptions = [] } = {}) => {
    const own = { STOWLINE_HOME: toWindows(box.path('.stowline')), ...defaults.env, ...env };
    const words = [nodeExe, ...nodeOptions, command, ...args];
    const { exitCode, stdout, stderr } = await startInWine(words, { cwd: box.path(cwd), env: own, input }).ended;
    const revive = (_, value) => (typeof value === 'string' ? fromWindows(value) : value);
    const json = args.includes('--json') && stdout !== '' ? JSON.parse(stdout, revive) : {};
    // Windows has no signals: a killed process is one that says nothing.
    const wasKilled = env?.FAULT && args.includes('--json') && stdout === '';
    return { exitCode: wasKilled ? null : exitCode, stdout: fromWindows(stdout), stderr: fromWindows(stderr), json };
  };
  const deploy = async (...args) => {
    const result = await run([...(args.length > 0 ? args : ['deploy']), '--json']);
    if (result.exitCode === 0) return result;
    throw new Error(`deploy ${args.join(' ')} exited with ${result.exitCode}:\n${result.stderr}`);
  };
  return { ...box, run, deploy };
}

export const windowsSandbox = (files, defaults) => onWindows(sandbox(files), defaults);

/**
 * Runs those tests of another file on Windows whose titles match. With WINE_ALL=1 it runs them all, to see which fail
 * and why: many rest on modes, links or a shell.
 */
export function repeatOnWindows(file, titles) {
  const own = globalThis.test;
  const isChosen = (title) => process.env.WINE_ALL || titles.test(title);
  const chosen = (title, ...rest) => isChosen(title) && own(title, ...rest);
  chosen.each =
    (table) =>
    (title, ...rest) =>
      isChosen(title) && own.each(table)(title, ...rest);
  chosen.skip = Object.assign(() => {}, { each: () => () => {} });
  chosen.concurrent = chosen;
  underWine.describe(`${file} on Windows`, () => {
    platform.adapt = onWindows;
    globalThis.test = chosen;
    require(join(checkout, 'test', `${file}.test.ts`));
    globalThis.test = own;
  });
}
