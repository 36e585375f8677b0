import { randomUUID } from 'node:crypto';
import { renameSync, rmSync, writeFileSync } from 'node:fs';

/** Another run sees the old content or the new, never a part. */
export function writeAtomically(file: string, content: string): void {
  const temporary = `${file}.${randomUUID()}.part`;
  try {
    writeFileSync(temporary, content);
    renameSync(temporary, file);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}
