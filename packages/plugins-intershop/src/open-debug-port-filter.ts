import { type ContentFilter, StowlineError, textFilter } from 'stowline';
import { port } from './support/checks';
import type { Port } from './support/define-settings';

const commentMark = /^([ \t]*)(?:#+|::|@?rem\b)[ \t]*/i;

/** Uncomments the lines of a shell or batch script that hold `-Xdebug`, and sets the port of their `address`. */
export function openDebugPortFilter(options: {
  /** The port on which the JVM waits for a debugger. */
  readonly debugPort: Port;
}): ContentFilter {
  const [fault] = port(options?.debugPort, 'debugPort');
  if (fault) {
    const hint = 'Write openDebugPortFilter({ debugPort: 6666 }).';
    throw new StowlineError({ code: 'INVALID_OPTION', message: `openDebugPortFilter(): ${fault}`, hint });
  }
  const open = (line: string): string =>
    line.replace(commentMark, '$1').replace(/\b(address=(?:[^\s,"']*:)?)[^\s,"']*/, `$1${options.debugPort}`);
  // A comment that only speaks of the option sets no address, and must not become a command.
  const isDebugLine = (line: string): boolean => /-Xdebug\b/i.test(line) && /\baddress=/.test(line);
  return textFilter((text) => text.replace(/.+/g, (line) => (isDebugLine(line) ? open(line) : line)));
}
