import { closeSync, openSync, readSync } from 'node:fs';
import { errorCode, throwIfInterrupted } from '@stowline/core/support/entry';

const key = { interrupt: 3, end: 4, backspace: 8, newline: 10, enter: 13, clear: 21, erase: 127 };

/** Everything up to Enter, with all that was pasted along with it. */
function readTyped(descriptor: number): string {
  let typed: number[] = [];
  const chunk = Buffer.alloc(65_536);
  for (;;) {
    const bytes = chunk.subarray(0, readSync(descriptor, chunk));
    for (const byte of bytes) {
      if (byte === key.interrupt) throwIfInterrupted(AbortSignal.abort());
      else if (byte === key.clear) typed = [];
      else if (byte === key.erase || byte === key.backspace) {
        while (((typed.pop() ?? 0) & 0xc0) === 0x80);
      } else if (byte !== key.end) typed.push(byte);
    }
    if ([key.enter, key.newline, key.end].includes(bytes.at(-1) ?? key.end)) {
      return Buffer.from(typed).toString().replace(/\r\n?/g, '\n').replace(/\n$/, '');
    }
  }
}

/**
 * Asks at the terminal without echo, also when standard input is a pipe; `undefined` where nobody is watching.
 * It blocks, as scripts read encrypted values without awaiting.
 */
export function hiddenPrompt(question: string): string | undefined {
  if (!process.stderr.isTTY) return undefined;
  const device = process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty';
  let descriptor: number;
  try {
    descriptor = openSync(device, 'r+');
  } catch (error) {
    if (['ENXIO', 'ENOENT', 'EACCES'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
  // The stream only switches the mode. It gets a descriptor of its own, since it makes that one non-blocking.
  const modes = new (process.getBuiltinModule('node:tty').ReadStream)(openSync(device, 'r+'));
  try {
    modes.setRawMode(true);
    process.stderr.write(question);
    return readTyped(descriptor);
  } finally {
    modes.setRawMode(false).destroy();
    closeSync(descriptor);
    process.stderr.write('\n');
  }
}
