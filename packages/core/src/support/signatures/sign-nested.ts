import { spawnSync } from 'node:child_process';
import {
  closeSync,
  constants,
  createReadStream,
  mkdtempSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { runKeygen, signContents, signFile } from './sign';

type Write = (signatures: string[]) => Promise<void>;

/** ssh-keygen takes its files in turn, so it has signed `parts` when it opens the pipe, and then waits for its content. */
async function signThrough(pipe: string, key: string, parts: string[], file: string, write: Write): Promise<string> {
  const signing = runKeygen(key, [...parts, pipe]);
  const opening = open(pipe, 'w');
  const handle = await Promise.race([opening, signing.then(() => opening)]).catch(async (error) => {
    // Opening a pipe waits for a reader.
    const reader = openSync(pipe, constants.O_RDONLY | constants.O_NONBLOCK);
    await (await opening).close();
    closeSync(reader);
    throw error;
  });
  try {
    await write(parts.map((part) => readFileSync(`${part}.sig`, 'utf8')));
    await pipeline(createReadStream(file), handle.createWriteStream());
  } finally {
    await handle.close();
    await signing;
  }
  return (await signing).at(-1) as string;
}

/**
 * Signs `contents`, and then the file that `write` makes with their signatures. Returns the path of `<file>.sig`.
 * A passphrase is asked for once, where the system has named pipes.
 */
export async function signNested(
  key: string,
  contents: readonly Uint8Array[],
  file: string,
  write: Write,
): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'stowline-sign-'));
  try {
    const pipe = join(folder, 'whole');
    if (process.platform === 'win32' || spawnSync('mkfifo', [pipe]).status !== 0) {
      await write(await signContents(key, contents));
      return await signFile(key, file);
    }
    const parts = contents.map((_, position) => join(folder, String(position)));
    for (const [position, part] of parts.entries()) writeFileSync(part, contents[position] as Uint8Array);
    writeFileSync(`${file}.sig`, await signThrough(pipe, key, parts, file, write));
    return `${file}.sig`;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
