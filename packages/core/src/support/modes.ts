import { StowlineError } from './error';

export const defaultFileMode = 0o644;
export const defaultDirectoryMode = 0o755;
export const setGroupId = 0o2000;

export function parseMode(mode: number | string): number {
  if (typeof mode === 'string' && /^([r-][w-][x-]){3}$/.test(mode)) {
    return Number.parseInt(mode.replace(/[rwx]/g, '1').replaceAll('-', '0'), 2);
  }
  const value = typeof mode === 'string' && /^[0-7]{3,4}$/.test(mode) ? Number.parseInt(mode, 8) : mode;
  // 644 and 755 written without 0o set the sticky bit and leave the owner unable to read.
  if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= 0o7777 && value & 0o400) {
    if (typeof mode === 'string' || ![770, 771, 774, 775, 777].includes(value)) return value;
  }
  throw new StowlineError({
    code: 'INVALID_MODE',
    message: `${JSON.stringify(mode)} is not a file mode that lets the owner read.`,
    hint: "Write it as 'rwxr-x---' or in octal as 0o750.",
  });
}

/** Whoever may read a directory may enter it. */
export function enterable(mode: number): number {
  return mode | ((mode & 0o444) >> 2);
}

export function formatMode(mode: number): string {
  return mode.toString(8).padStart(4, '0');
}
