import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { needs } from '../../../../../test/support/requirements';
import { findProcess, fromPs, processesLedBy } from './process-table';

needs('ps').test('ps and /proc agree on a detached process, and on its end', async () => {
  const child = spawn('sleep', ['100'], { detached: true, stdio: 'ignore' });
  await once(child, 'spawn');
  const { pid } = child;
  const listed = () => fromPs().filter((entry) => entry.leader === pid);
  try {
    expect(listed()).toEqual([{ pid, leader: pid, birth: expect.stringMatching(/\d\d:\d\d:\d\d \d{4}$/) }]);
    expect(processesLedBy(pid)).toEqual([findProcess(pid)]);
  } finally {
    child.kill();
    await once(child, 'exit');
  }
  expect([listed(), findProcess(pid)]).toEqual([[], undefined]);
});
