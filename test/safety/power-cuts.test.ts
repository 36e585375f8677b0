import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { needs } from '../support/requirements';
import { faultEnvironment, installation, litterIn } from './support';

const releases = [1, 2].map((number) => ({
  'app.properties': `version=${number}\nport=80\n`,
  'lib/core': `core ${number}`,
  [`only-${number}/file`]: `only ${number}`,
}));
const options = {
  target: "localDirectory: './disk/out'",
  fields:
    "stateDirectory: './disk/state', plugins: [{ name: 'check', steps: () => [{ phase: 'verify', description: 'check', remember: 'check', run() {} }] }],",
  block: "d.modification.merge('m', { include: '*.properties' });",
};

async function whileMounted(box, image, work) {
  execFileSync('mount', ['-o', 'loop', box.path(image), box.path('disk')]);
  try {
    return await work();
  } finally {
    execFileSync('umount', [box.path('disk')]);
  }
}

/**
 * Upgrades on an ext4 image, which is copied before each call that changes a name or flushes. A copy holds what a power
 * cut would leave: only what has reached the device. Returns the cuts from which a deploy and a rollback go wrong.
 */
async function brokenCuts(args, stopsAtFirst) {
  const box = installation(releases, options);
  box.write({ 'disk/': {}, 'cuts/': {} });
  execFileSync('mke2fs', ['-q', '-t', 'ext4', box.path('image'), '8M']);
  const [earlier, later] = await whileMounted(box, 'image', async () => {
    await box.deploy();
    box.write({ 'disk/out/app.properties': 'version=1\nport=81\n' });
    const found = box.tree('disk/out');
    execFileSync('sync', ['-f', box.path('disk')]);
    // Another program's flush commits the file system's journal, and with it names whose data is not yet written.
    const script = 'echo >> disk/bystander; sync disk/bystander; cp --sparse=always image cuts/$(ls cuts | wc -l)';
    const env = faultEnvironment({ how: 'run', script, match: '^(rename|link|rm|unlink|fsync) ', at: 'each' });
    expect(await box.run(['deploy', '-P', 'release=2', ...args], { env })).toMatchObject({ exitCode: 0 });
    return [found, box.tree('disk/out')];
  });
  const [seen, broken] = [new Set(), []];
  for (const cut of readdirSync(box.path('cuts')).sort((a, b) => b - a)) {
    if (stopsAtFirst && broken.length > 0) break;
    await whileMounted(box, `cuts/${cut}`, async () => {
      const key = createHash('sha256')
        .update(JSON.stringify([box.tree('disk/out'), box.tree('disk/state')]))
        .digest('hex');
      if (seen.has(key)) return;
      seen.add(key);
      for (const [command, expected] of [
        ['deploy', later],
        ['rollback', earlier],
      ]) {
        const { exitCode, stderr } = await box.run([command, '-P', 'release=2', '--no-sync']);
        const isRight = exitCode === 0 && JSON.stringify(box.tree('disk/out')) === JSON.stringify(expected);
        if (!isRight || litterIn(box).length > 0) return broken.push(`cut ${cut}, ${command}: ${stderr}`);
      }
    });
  }
  return { broken, tried: seen.size };
}

needs('root', 'mke2fs', '/dev/loop-control').describe('a power cut at any moment of an upgrade', () => {
  test('is recovered by the next deploy, which can be rolled back', async () => {
    const { broken, tried } = await brokenCuts([], false);
    expect(broken).toEqual([]);
    expect(tried).toBeGreaterThan(10);
  });

  test('does harm under --no-sync, which shows that the copies are cuts', async () => {
    expect((await brokenCuts(['--no-sync'], true)).broken).toHaveLength(1);
  });
});
