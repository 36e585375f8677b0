import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { sandbox } from '../support/scenario';
import { zipBytes } from '../support/zip';

// With enough files for threads, which change a setting of V8.
const files = Object.fromEntries(Array.from({ length: 1300 }, (_, n) => [`f${n}`, `${n}`]));
const config = `import { archive } from 'stowline';
export default ({ properties }) => ({
  target: { localDirectory: './out' },
  configure(project) {
    project.deployment(async (d) => {
      d.files.add('app', { from: archive('./app.zip') });
      // V8 collects all garbage for each few of these, and drops code that has not run for several collections.
      for (let n = 0, held; n < Number(properties.garbage); n++) {
        held = new ArrayBuffer(2 ** 27);
        await new Promise((resolve) => setTimeout(resolve, 20, held));
      }
    });
  },
});`;

async function cacheAfter(box, garbage) {
  const { exitCode } = await box.run(['deploy', '--no-sync', '-P', `garbage=${garbage}`], {
    env: { STOWLINE_HOME: box.path('own-home') },
  });
  expect(exitCode).toBe(0);
  const folder = box.path('own-home/cache/compiled');
  const [{ size, ino }] = readdirSync(folder)
    .map((name) => statSync(join(folder, name)))
    .sort((a, b) => b.size - a.size);
  return { size, ino };
}

test('a long first run stores as much code as a short one, and the next run takes it', async () => {
  const [short, long] = [0, 1].map(() => sandbox({ 'deploy.config.ts': config, 'app.zip': zipBytes(files) }));
  const stored = await cacheAfter(long, 60);
  expect(stored.size).toBeGreaterThan((await cacheAfter(short, 0)).size * 0.95);
  expect(await cacheAfter(long, 0)).toEqual(stored);
});
