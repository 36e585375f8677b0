// Preloaded into the real command, so that the product needs no hook for tests. FAULT is JSON:
//   log      a file that gets a line for each call that changes or flushes the disk
//   how      a signal to raise, an error code to throw, 'hold' to wait for the file `until`, or 'run' to run `script`
//   at       the number of the call that it happens before, counted from 1 among those that match `match`, or 'each'
const childProcess = require('node:child_process');
const fs = require('node:fs');
const { isMainThread } = require('node:worker_threads');

const { log, how, at = 1, match = '', until, script, inWorker = false } = JSON.parse(process.env.FAULT ?? '{}');
const pattern = new RegExp(match);
const opened = new Map();
let count = 0;
let depth = 0;

function strike(line) {
  if (how === 'run') childProcess.execFileSync('sh', ['-c', script]);
  else if (how === 'hold') {
    fs.writeFileSync(`${until}.reached`, String(process.pid));
    while (!fs.existsSync(until)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
  } else if (how.startsWith('SIG')) process.kill(process.pid, how);
  else throw Object.assign(new Error(`${how}: injected, ${line}`), { code: how });
}

function wrap(module, name, describe, after) {
  const real = module[name];
  module[name] = (...args) => {
    // Node's own functions call each other.
    if (depth++ > 0) {
      depth--;
      return real(...args);
    }
    try {
      const line = describe(...args);
      if (line && !line.includes(process.env.STOWLINE_HOME)) {
        if (log) fs.appendFileSync(log, `${line}\n`);
        if (how && inWorker !== isMainThread && pattern.test(line) && (++count === at || at === 'each')) strike(line);
      }
      const result = real(...args);
      after?.(result, ...args);
      return result;
    } finally {
      depth--;
    }
  };
}

for (const name of ['mkdir', 'rmdir', 'unlink', 'rm', 'chmod', 'chown', 'lchown', 'utimes'])
  wrap(fs, `${name}Sync`, (path) => `${name} ${path}`);
wrap(fs, 'unlink', (path) => `unlink ${path}`);
const unlinkOrThrow = fs.unlink;
fs.unlink = (path, done) => {
  try {
    unlinkOrThrow(path, done);
  } catch (error) {
    process.nextTick(done, error);
  }
};
for (const name of ['rename', 'link', 'symlink', 'copyFile'])
  wrap(fs, `${name}Sync`, (from, to) => `${name} ${from} ${to}`);
wrap(
  fs,
  'openSync',
  (path, flags) => /^[wa]/.test(flags) && `open ${path}`,
  (descriptor, path) => opened.set(descriptor, { path, isWritten: false }),
);
wrap(fs, 'closeSync', (descriptor) => void opened.delete(descriptor));
for (const name of ['fsync', 'fchmod', 'fchown'])
  wrap(fs, `${name}Sync`, (descriptor) => `${name} ${opened.get(descriptor)?.path}`);
// The first write to a file stands for all of them.
for (const name of ['writeSync', 'writeFileSync']) {
  wrap(fs, name, (target) => {
    if (typeof target !== 'number') return `write ${target}`;
    const file = opened.get(target);
    if (!file || file.isWritten) return undefined;
    file.isWritten = true;
    return `write ${file.path}`;
  });
}
wrap(
  childProcess,
  'execFile',
  (program, args) => `exec ${program} ${/perl|python/.test(program) ? '' : args.join(' ')}`,
);
