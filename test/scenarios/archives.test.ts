import { execFileSync } from 'node:child_process';
import { linkSync } from 'node:fs';
import { needs } from '../support/requirements';
import { under } from '../support/scenario';
import { rawZipBytes, zipBytes } from '../support/zip';
import { app, changesOf, converge, installation, problem, refused, target } from './support';

const extracting = (...names) =>
  app(names.map((name) => `d.files.add('${name}', { from: archive('./${name}'), into: '${name}' });`).join('\n'));

test('names, modes and links of a zip', async () => {
  const zip = (link) =>
    rawZipBytes([
      { name: 'dir\\' },
      { name: 'dir\\f.txt', content: 'f' },
      { name: Buffer.from([0x61, 0xc3, 0xa9]) },
      { name: Buffer.from([0x62, 0x82]) },
      { name: 'run.sh', mode: 0o755 },
      { name: 'closed/', mode: 0o666 },
      { name: 'link', link },
    ]);
  const box = installation({ ...extracting('z'), 'app/z': zip('v1') });
  await converge(box);
  const files = { 'dir/f.txt': '0644 f', aé: '0644 ', bé: '0644 ', 'run.sh': '0755 ', link: '-> v1' };
  expect(target(box, { modes: true })).toEqual(under('z', { '': '0755', 'dir/': '0755', 'closed/': '0755', ...files }));
  box.write({ 'app/z': zip('v2') });
  const upgrade = await converge(box);
  expect([changesOf(box, upgrade), upgrade.tree['z/link']]).toEqual([['update out/z/link'], '-> v2']);
});

test('the entries past 65,535 of a zip without zip64 records are deployed', async () => {
  const box = installation({
    ...app(`d.files.add('z', { from: archive('./z'), include: ['0', '6553?'] });`),
    'app/z': rawZipBytes(Array.from({ length: 65_537 }, (_, n) => ({ name: String(n) }))),
  });
  expect(Object.keys((await converge(box)).tree)).toEqual(['0', ...[0, 1, 2, 3, 4, 5, 6].map((n) => `6553${n}`)]);
});

needs('tar', 'bsdtar', 'bzip2', 'zip', 'python3').test(
  'archives from real writers give the tree that was packed',
  async () => {
    const writers = {
      'gnu.tar': ['tar', '-cf'],
      'gnu.tar.bz2': ['tar', '-cjf'],
      'bsd.tar.gz': ['bsdtar', '-czf'],
      'info.zip': ['zip', '-qr'],
      'python.jar': ['python3', '-m', 'zipfile', '-c'],
    };
    const box = installation({
      ...extracting(...Object.keys(writers)),
      ...under('tree/top', {
        [`${'long'.repeat(40)}/${'é'.repeat(70)}`]: 'long',
        'run.sh': { content: 'run', mode: 0o755 },
        'empty/': {},
      }),
    });
    linkSync(box.path('tree/top/run.sh'), box.path('tree/top/hard'));
    for (const [name, [program, ...args]] of Object.entries(writers)) {
      execFileSync(program, [...args, box.path('app', name), 'top'], {
        cwd: box.path('tree'),
        env: { ...process.env, LC_ALL: 'C.UTF-8' },
      });
    }
    await converge(box);
    for (const name of Object.keys(writers))
      expect(box.tree(`out/${name}`, { modes: true })).toEqual(box.tree('tree', { modes: true }));
  },
);

test('damaged and hostile archives are all named, and nothing is written', async () => {
  const archives = {
    truncated: zipBytes({ a: 'text' }).subarray(0, 60),
    encrypted: rawZipBytes([{ name: 'locked', content: 'x', flags: 1 }]),
    climbing: zipBytes({ '../x': '' }),
    absolute: zipBytes({ '/x': '' }),
    beneath: zipBytes({ l: { link: '..' }, 'l/x': '' }),
  };
  const box = installation({ ...extracting(...Object.keys(archives)), ...under('app', archives) });
  expect(await refused(box)).toEqual([
    problem('ARCHIVE_DAMAGED', 'app/truncated'),
    problem('ARCHIVE_ENCRYPTED', 'locked'),
    problem('ARCHIVE_UNSAFE_ENTRY', '../x'),
    problem('ARCHIVE_UNSAFE_ENTRY', '/x'),
    problem('ARCHIVE_UNSAFE_ENTRY', 'l/x'),
  ]);
});

test('one archive cannot write through the link of another', async () => {
  const box = installation({
    ...app(`d.files.add('z', { from: [archive('./a'), archive('./b')] });`),
    ...under('app', { a: zipBytes({ l: { link: '..' } }), b: zipBytes({ 'l/x': '' }) }),
  });
  expect(await refused(box)).toEqual([problem('DUPLICATE_PATH', 'out/l')]);
});

test.each([
  ['a wrong CRC', { crc: 1 }],
  ['more bytes than it declares', { size: 2 }],
])('an upgrade with an entry that has %s leaves the target untouched', async (_, fault) => {
  const box = installation({ ...extracting('z'), 'app/z': zipBytes({ good: '1', old: '1' }) });
  await box.deploy();
  box.write({
    'app/z': rawZipBytes([
      { name: 'good', content: '2' },
      { name: 'bad', content: 'text', ...fault },
    ]),
  });
  expect(await refused(box)).toMatchObject([
    { code: 'ARCHIVE_DAMAGED', message: expect.stringMatching(/(?=.*app\/z).*bad/) },
  ]);
});
