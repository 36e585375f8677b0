import { errorCode, errorMessage, type Problem, StowlineError } from '../support/error';

/** Quoted and escaped, as a name may hold control characters. */
export function describeEntry(file: string, name: string): string {
  return `${file}: entry ${JSON.stringify(name)}`;
}

/** `subject` is the archive, or what `describeEntry` gives. */
export function damaged(subject: string, cause: string): StowlineError {
  return new StowlineError({
    code: 'ARCHIVE_DAMAGED',
    message: `${subject} is damaged: ${cause}.`,
    hint: 'Download or build the archive again.',
  });
}

export function unsupported(subject: string, cause: string, hint: string): StowlineError {
  return new StowlineError({ code: 'ARCHIVE_UNSUPPORTED', message: `${subject} ${cause}.`, hint });
}

export function unsafeEntry(file: string, name: string, cause: string): Problem {
  return {
    code: 'ARCHIVE_UNSAFE_ENTRY',
    message: `${describeEntry(file, name)} is refused: ${cause}.`,
    hint: 'Check where the archive came from, and pack it again from inside the folder that it should hold.',
  };
}

export function pastLimit(file: string, limit: 'archiveEntries' | 'archiveBytes', value: number): StowlineError {
  const amount = value.toLocaleString('en-US');
  const excess =
    limit === 'archiveEntries' ? `has more than ${amount} entries` : `unpacks to more than ${amount} bytes`;
  return new StowlineError({
    code: 'LIMIT_EXCEEDED',
    message: `${file} ${excess}.`,
    hint: `If the archive is meant to be that large, raise limits.${limit} in the configuration.`,
  });
}

export function unreadable(file: string, cause: unknown): StowlineError {
  const reason = errorCode(cause) === 'ENOENT' ? 'there is no such file' : errorMessage(cause);
  return new StowlineError(
    {
      code: 'ARCHIVE_UNREADABLE',
      message: `Cannot read the archive ${file}: ${reason}.`,
      hint: 'Check that the path names a file that this user may read.',
    },
    { cause },
  );
}
