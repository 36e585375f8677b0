import { join } from 'node:path';
import { zipBytes } from '../support/zip';
import {
  beforeIndex,
  deployAll,
  errorsOf,
  faultEnvironment,
  installation,
  litterIn,
  recover,
  release,
  runWithFault,
} from './support';

// More files than the main thread takes on, and one that is streamed.
const filesOf = (version) => ({
  ...Object.fromEntries(Array.from({ length: 700 }, (_, n) => [`d${n % 7}/f${n}`, `${version} ${n}`])),
  large: `${version}-`.repeat(5 * 2 ** 19),
});
const [first, second] = [filesOf(1), filesOf(2)];
const upgrade = [...release(2), '--workers', '2'];
const whileStaging = { inWorker: true, match: '^write ', at: 100 };

let box;
beforeAll(async () => {
  box = installation([{}, {}], { block: "d.files.add('zip', { from: archive('./' + properties.release + '.zip') });" });
  box.write({ 'releases/1/': {}, 'releases/2/': {}, '1.zip': zipBytes(first), '2.zip': zipBytes(second) });
  await deployAll(box, 1);
});

function expectFiles(files) {
  const tree = box.tree('out');
  expect(Object.keys({ ...files, ...tree }).filter((path) => tree[path] !== files[path])).toEqual([]);
  expect(litterIn(box)).toEqual([]);
}

test.each(['SIGINT', 'SIGTERM'])('%s while workers stage stops the run cleanly', async (how) => {
  const { exitCode, json } = await runWithFault(box, upgrade, { how, match: 'mkdir .*/old' });
  expect([exitCode, json.errors[0].code]).toEqual([130, 'INTERRUPTED']);
  expectFiles(first);
});

test('a signal from the middle of a job does too', async () => {
  const { exitCode } = await runWithFault(box, upgrade, { how: 'SIGINT', inWorker: true, match: '^write .*/new/10$' });
  expect(exitCode).toBe(130);
  expectFiles(first);
});

test('and so does one that comes while a worker sets up zlib', async () => {
  const env = faultEnvironment({}, join(__dirname, 'signal-in-zlib.cjs'));
  const { exitCode, stderr } = await box.run([...release(2), '--workers', '1'], { env });
  expect({ exitCode, stderr }).toMatchObject({ exitCode: 130, stderr: expect.stringContaining('INTERRUPTED') });
  expectFiles(first);
});

test('a failure in a worker names the file and changes nothing', async () => {
  const { json } = await runWithFault(box, upgrade, { how: 'ENOSPC', ...whileStaging });
  expect(json.errors).toMatchObject([{ code: 'FILE_SYSTEM', message: expect.stringContaining(box.path('out/d')) }]);
  expectFiles(first);
});

test('killed while workers stage, the run is undone', async () => {
  expect((await runWithFault(box, upgrade, { how: 'SIGKILL', ...whileStaging })).exitCode).toBe(null);
  expect(await recover(box)).toContain('undone');
  expectFiles(first);
});

test('a large entry with a wrong checksum changes nothing', async () => {
  const bytes = zipBytes({ large: second.large });
  for (const crc of [14, bytes.lastIndexOf('PK\x01\x02') + 16]) bytes[crc] ^= 1;
  box.write({ 'releases/3/': {}, '3.zip': bytes });
  expect((await errorsOf(box, ...release(3)))[0].message).toMatch(/3\.zip/);
  expectFiles(first);
});

test('Ctrl-C once live paths change lets the run end, and workers roll it back', async () => {
  await runWithFault(box, upgrade, { how: 'SIGINT', ...beforeIndex });
  expectFiles(second);
  await box.deploy('rollback', '--no-sync', '--workers', '2');
  expectFiles(first);
});
