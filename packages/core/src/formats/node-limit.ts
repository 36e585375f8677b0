import type { Limits } from '../api/limits';
import { StowlineError } from '../support/error';

export function countIn(text: string, pattern: RegExp): number {
  let count = 0;
  while (pattern.test(text)) count++;
  return count;
}

/** `weight` is what each of them costs in memory, in nodes of XML. */
export function checkNodeCount(count: number, weight: number, reading: { file: string; limits: Limits }): void {
  const most = Math.floor(reading.limits.documentNodes / weight);
  if (count <= most) return;
  throw new StowlineError({
    code: 'LIMIT_EXCEEDED',
    message: `${reading.file} has more than ${most.toLocaleString('en-US')} lines or values, or very long ones, which would take too much memory.`,
    hint: "Exclude it, or raise 'limits.documentNodes' in the config and give Node the memory (--max-old-space-size).",
  });
}

export function checkLineCount(text: string, reading: { file: string; limits: Limits }, weight = 2): void {
  if (text.length * weight > reading.limits.documentNodes) checkNodeCount(countIn(text, /\r\n?|\n/g), weight, reading);
}
