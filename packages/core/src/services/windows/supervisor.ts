// A process of its own beside each foreground executable on Windows. It writes the log, answers on a named pipe, and
// ends all that the program has started when it is told to, or when the program ends.
import { spawn } from 'node:child_process';
import { closeSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { attempt } from '../../support/attempt';
import { openLog } from '../processes/log-file';
import { limitOf, rotateLog } from '../processes/log-rotation';
import { treeOf } from './process-tree';
import type { Order, Report } from './supervision';

const pulseMs = 2000;
const drainMs = 1000;

const clients = new Set<Socket>();
let report: Report = {};
let onRequest: ((text: string) => void) | undefined;

/** It ignores errors: a full disk, or a viewer that holds the log, must not end the program. */
function logWriter(order: Order): (chunk: Buffer) => void {
  let { descriptor, offset: size } = openLog(order.log, undefined);
  const rotate = (): void => {
    size = 0;
    rotateLog(order.log, order);
    const full = descriptor;
    descriptor = openLog(order.log, undefined).descriptor;
    closeSync(full);
  };
  return (chunk) => {
    // At the end of a line if there is one, so that none is torn between two files.
    const cut = size > limitOf(order) ? chunk.indexOf('\n') + 1 : undefined;
    if (cut !== undefined) {
      attempt(() => writeSync(descriptor, chunk.subarray(0, cut)));
      attempt(rotate);
    }
    attempt(() => (size += writeSync(descriptor, chunk.subarray(cut))));
  };
}

async function supervise(order: Order): Promise<void> {
  const { program, args, options } = order.invocation;
  const write = logWriter(order);
  const beat = (): void => attempt(() => writeFileSync(order.pulse, String(Date.now())));
  const spawnedAt = Date.now();
  const child = spawn(program, args, { ...options, windowsHide: true });
  const tree = treeOf(child, spawnedAt);
  const closed = new Promise((resolve) => child.once('close', () => resolve(true)));
  report = { pid: child.pid };
  beat();
  const pulse = setInterval(beat, pulseMs);
  for (const stream of [child.stdout, child.stderr]) stream.on('data', write);
  child.stdin.on('error', () => {}).end(order.input);
  child.stdin.once('close', () => (report = { ...report, hasTakenInput: true }));
  const ending = await new Promise<string | undefined>((resolve) => {
    onRequest = (text) => text.includes(order.token) && resolve(undefined);
    child.on('exit', (code) => resolve(`exited with ${code}`));
    child.on('error', ({ message }) => resolve(`could not be run: ${message}`));
    process.send?.('started', () => {});
  });
  if (ending) report = { ending };
  clearInterval(pulse);
  const survivors = await tree.end();
  const hasStrays = !(await Promise.race([closed, sleep(drainMs, false)]));
  attempt(() => rmSync(order.pulse));
  report = { ending, survivors, hasStrays };
}

async function leave(): Promise<void> {
  const farewell = (client: Socket): Promise<void> =>
    new Promise((resolve) => client.write(`${JSON.stringify(report)}\n`, () => resolve()));
  await Promise.race([Promise.all([...clients].map(farewell)), sleep(drainMs)]);
  // The run that started it is still there if the program has ended at once.
  if (process.connected) await new Promise((resolve) => process.send?.(report, resolve));
  process.exit();
}

function serve(client: Socket): void {
  clients.add(client);
  client.on('error', () => {}).on('close', () => clients.delete(client));
  client.on('data', (data) => onRequest?.(data.toString()));
  client.write(`${JSON.stringify(report)}\n`);
}

// If the run dies before it has stored the record and sent the order, nothing runs.
const abandon = (): never => process.exit();
process.once('disconnect', abandon).once('message', (order: Order) => {
  process.off('disconnect', abandon);
  supervise(order)
    .catch(({ message }: Error) => (report = { ending: `could not be run: ${message}` }))
    .then(leave);
});
createServer(serve).listen(process.argv[2], () => process.send?.('listening', () => {}));
