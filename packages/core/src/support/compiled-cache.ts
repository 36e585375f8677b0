import { accessSync, constants, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { replacePrivate } from './files';
import { sha256 } from './hash';

const hashLength = 64;

/** Something that takes time to compile. Its file opens with its own hash, so that a damaged one is made again. */
export class CompiledEntry {
  private readonly file: string;

  /** `key` holds all that the result depends on. */
  constructor(cacheDirectory: string, key: string) {
    this.file = join(cacheDirectory, 'compiled', sha256(key));
  }

  read(): Buffer | undefined {
    try {
      const bytes = readFileSync(this.file);
      const content = bytes.subarray(hashLength);
      return bytes.toString('latin1', 0, hashLength) === sha256(content) ? content : undefined;
    } catch {
      return undefined;
    }
  }

  /** A service account often has no home to write to. This makes no folder, as a run that fails stores nothing. */
  get isWritable(): boolean {
    let folder = dirname(this.file);
    while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
    try {
      accessSync(folder, constants.W_OK);
      return true;
    } catch {
      return false;
    }
  }

  write(compile: () => string | Uint8Array): void {
    try {
      mkdirSync(dirname(this.file), { recursive: true, mode: 0o700 });
      const content = compile();
      replacePrivate(this.file, [sha256(content), content], false);
    } catch {
      // The next run compiles it again, and only loses time.
    }
  }
}
