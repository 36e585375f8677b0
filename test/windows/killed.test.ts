import { join } from 'node:path';
import { copyOf, installation, litterIn, recovery, release } from '../safety/support';
import { onWindows, toWindows, underWine } from './wine';

const first = { 'app.txt': 'one', fixed: 'one', 'lib/a': 'a', 'to-file/inner': 'inner', 'to-directory': 'file' };
const second = { 'app.txt': 'two', fixed: 'two', 'Lib/a': 'a', 'to-file': 'file', 'to-directory/inner': 'inner' };
const block = `d.permissions.add('fixed', { path: 'fixed', mode: 0o444 });`;

function withFault(fault) {
  return {
    nodeOptions: ['-r', toWindows(join(__dirname, '../safety/faults.cjs'))],
    env: { FAULT: JSON.stringify(fault) },
  };
}

underWine.test(
  'killed before any rename of an upgrade, recovery gives exactly the old or the new tree',
  async () => {
    const prepared = installation([first, second], { block });
    await onWindows(prepared).deploy(...release(1));
    prepared.write({ 'out/app.txt': 'edited', 'out/lib/upload': 'not ours' });
    const reference = onWindows(copyOf(prepared));
    await reference.run(release(2), withFault({ log: 'calls.log' }));
    const [before, after] = [prepared.tree('out'), reference.tree('out')];
    expect(after).toEqual({ ...second, 'Lib/upload': 'not ours' });
    const renames = reference.read('calls.log').match(/^rename .*/gm);
    const point = renames.findIndex((call) => call.includes('run\\index.jsonl'));
    expect(point).toBeGreaterThan(10);
    for (const [position, call] of renames.entries()) {
      const box = onWindows(copyOf(prepared));
      const killed = await box.run(
        [...release(2), '--json'],
        withFault({ how: 'SIGKILL', match: '^rename', at: position + 1 }),
      );
      expect([call, killed.exitCode]).toEqual([call, null]);
      expect((await box.run([...recovery, '--json'])).json.errors).toMatchObject([{ code: 'NO_SUCH_DEPLOYMENT' }]);
      expect([call, box.tree('out'), litterIn(box)]).toEqual([call, position > point ? after : before, []]);
      expect(box.exists('.deploy/rescued')).toBe(false);
    }
  },
  600_000,
);
