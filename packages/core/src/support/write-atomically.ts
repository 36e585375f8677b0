import { randomUUID } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { rename } from './rename';

/** Another run sees the old content or the new, never a part. */
export function writeAtomically(file: string, content: string): void {
  const temporary = `${file}.${randomUUID()}.part`;
  try {
    writeFileSync(temporary, content);
    rename(temporary, file);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}
