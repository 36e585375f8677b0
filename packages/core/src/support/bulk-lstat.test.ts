import { lstatSync, mkdtempSync, readdirSync, rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bulkLstat, typeOfMode } from './bulk-lstat';
import { stampOf } from './stamp';

test('it says what lstat says, to the last bit of the stamp', () => {
  const folder = mkdtempSync(join(tmpdir(), 'lstat-'));
  try {
    for (const [name, time] of Object.entries({ old: -86_400_123, now: Date.now(), late: 2 ** 42 })) {
      writeFileSync(join(folder, name), name);
      utimesSync(join(folder, name), new Date(time), new Date(time));
    }
    symlinkSync('nowhere', join(folder, 'link'));
    for (const path of [folder, ...readdirSync(folder).map((name) => join(folder, name))]) {
      const [actual, expected] = [bulkLstat(path), lstatSync(path)];
      expect(actual).toMatchObject({ mode: expected.mode, uid: expected.uid, gid: expected.gid, size: expected.size });
      expect(actual && stampOf(actual)).toBe(stampOf(expected));
      expect(typeOfMode(expected.mode)).toBe(expected.isFile() ? 'file' : path === folder ? 'directory' : 'link');
    }
    expect(bulkLstat(join(folder, 'missing'))).toBeUndefined();
  } finally {
    rmSync(folder, { recursive: true });
  }
});
