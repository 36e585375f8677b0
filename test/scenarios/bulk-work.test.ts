import { readFileSync, statSync } from 'node:fs';
import { config, sandbox } from '../support/scenario';
import { zipBytes } from '../support/zip';

const deploying = (source) => config(`configure: (p) => p.deployment((d) => d.files.add('all', { from: ${source} }))`);

test('large files are written first, and still find their folders and neighbours', async () => {
  const large = { 'b/deep/large': Buffer.alloc(17 * 2 ** 20, 1), 'y/larger': Buffer.alloc(18 * 2 ** 20, 2) };
  const small = {
    'a/small': 'a',
    'b/link': { link: 'deep' },
    'c/small': 'c',
    'z/small': 'z',
    'z/link': { link: 'small' },
  };
  const box = sandbox({
    'deploy.config.ts': deploying("archive('all.zip')"),
    'all.zip': zipBytes(
      Object.fromEntries(Object.entries({ ...small, ...large }).sort(([a], [b]) => a.localeCompare(b))),
    ),
  });
  await box.deploy();
  for (const [name, bytes] of Object.entries(large))
    expect(readFileSync(box.path(`out/${name}`)).equals(bytes)).toBe(true);
  expect(['a/small', 'c/small', 'z/link'].map((name) => box.read(`out/${name}`))).toEqual(['a', 'c', 'z']);
  expect(statSync(box.path('out/b/link/large')).size).toBe(17 * 2 ** 20);
});

test('the thread that surveyed the target takes a share of a small upgrade', async () => {
  // The size of the index decides whether a thread surveys.
  const folder = 'lib'.repeat(75);
  const filesOf = (version) =>
    Object.fromEntries(
      Array.from({ length: 5000 }, (_, file) => [`${folder}/${file}.js`, `${file} ${file % 10 ? 1 : version}`]),
    );
  const box = sandbox({ 'deploy.config.ts': deploying("archive('all.zip')"), 'all.zip': zipBytes(filesOf(1)) });
  await box.deploy('deploy', '--no-sync', '--workers', '2');
  expect(statSync(box.path('.deploy/index.jsonl')).size).toBeGreaterThan(1.5e6);
  box.write({ 'all.zip': zipBytes(filesOf(2)) });
  expect((await box.deploy('deploy', '--no-sync', '--workers', '2')).json.changes).toHaveLength(500);
  for (const [name, text] of Object.entries(filesOf(2))) expect(box.read(`out/${name}`)).toBe(text);
  expect((await box.run(['listing', '--verify', '--check'])).exitCode).toBe(0);
});
