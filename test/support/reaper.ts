import { spawn } from 'node:child_process';
import { once } from 'node:events';

/**
 * Reads folders until its input ends, which it also does when jest is killed. A process belongs to a folder by its
 * working directory, or by the environment that a sandbox gave it. One that has a terminal is somebody's shell.
 * It looks until it finds none, as a `deploy` that was interrupted may just be starting the earlier release.
 */
const script = `
const fs = require('node:fs');
const folders = fs.readFileSync(0, 'utf8').split('\\n').filter(Boolean);
const attempt = (action) => { try { return action(); } catch { return ''; } };
const read = (pid, name) => attempt(() => fs.readFileSync('/proc/' + pid + '/' + name, 'latin1'));
const isLeft = (pid) => {
  const cwd = attempt(() => fs.readlinkSync('/proc/' + pid + '/cwd')).replace(' (deleted)', '') + '/';
  const hasTerminal = read(pid, 'stat').split(') ').at(-1).split(' ')[4] !== '0';
  const environment = read(pid, 'environ');
  return folders.some((folder) =>
    environment.includes('STOWLINE_HOME=' + folder + '/') || (cwd.startsWith(folder + '/') && !hasTerminal));
};
for (let round = 0; round < 100; round++) {
  const left = [...attempt(() => fs.readdirSync('/proc'))].filter((name) => /^\\d+$/.test(name) && isLeft(name));
  if (left.length === 0) break;
  for (const pid of left) attempt(() => process.kill(Number(pid), 'SIGKILL'));
}`;

let reaper;

afterAll(async () => {
  if (!reaper) return;
  reaper.stdin.end();
  await once(reaper, 'exit');
});

/** Kills what still runs in this temporary folder when the test file ends, however it ends. Does nothing without /proc. */
export function endProcessesIn(directory) {
  reaper ??= spawn(process.execPath, ['-e', script], { detached: true, stdio: ['pipe', 'ignore', 'inherit'] });
  reaper.stdin.write(`${directory}\n`);
}
