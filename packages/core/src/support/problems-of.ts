import { errorCode, errorMessage, isStowlineError, type Problem } from './error';

const systemHints: Readonly<Record<string, string>> = {
  ENOSPC: 'The disk is full. Free some space and run the command again.',
  EDQUOT: 'The disk quota is used up. Free some space and run the command again.',
  EACCES: 'Run as the user who owns this path, or give that user access to it.',
  EPERM: 'Run as the user who owns this path, and check that it is not marked immutable.',
  EROFS: 'The file system is read-only. Mount it writable and run the command again.',
  EBUSY: 'The path is in use or is a mount point. Release it and run the command again.',
  ENOENT: 'Check that the path exists.',
  EEXIST: 'Something else is at this path. Move it, or choose another.',
  EISDIR: 'A folder is where a file is needed. Move it, or choose another path.',
  ENAMETOOLONG: 'Choose a shorter name.',
};

/** What to tell the user about anything that was thrown. */
export function problemsOf(error: unknown): readonly Problem[] {
  if (isStowlineError(error)) return error.problems;
  const code = errorCode(error) ?? '';
  const message = errorMessage(error);
  if (/^E[A-Z]+$/.test(code)) {
    return [{ code: 'FILE_SYSTEM', message, hint: systemHints[code] ?? 'Mend the cause and run the command again.' }];
  }
  return [{ code: 'UNEXPECTED', message, hint: 'Run with STOWLINE_TRACE=1 to see where it happened, and report it.' }];
}
