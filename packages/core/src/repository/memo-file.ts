import { mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { sha256 } from '../support/hash';
import { writeAtomically } from '../support/write-atomically';
import { cacheFolder } from './cache/layout';
import type { RepositoryContext } from './context';

/** Each deployment has memos of its own. */
export function memoPath({ cacheDirectory, baseDirectory }: RepositoryContext, topic: string): string {
  const deployment = sha256(baseDirectory).slice(0, 24);
  return join(cacheFolder(cacheDirectory, 'memos'), `${deployment}-${topic}.json`);
}

/** Results that are costly to compute, kept between runs in one file. Losing the file costs only time. */
export class MemoFile<Value> {
  private stored: Map<string, Value> | undefined;
  private readonly used = new Map<string, Value>();
  private changed = false;

  constructor(private readonly file: string) {}

  get(key: string): Value | undefined {
    this.stored ??= this.load();
    const value = this.used.get(key) ?? this.stored.get(key);
    if (value !== undefined) this.used.set(key, value);
    return value;
  }

  set(key: string, value: Value): void {
    this.used.set(key, value);
    this.changed = true;
  }

  /** Keeps only what this run used, so the file never grows past one deployment's needs. */
  save(): void {
    if (!this.changed) return;
    try {
      mkdirSync(dirname(this.file), { recursive: true, mode: 0o700 });
      writeAtomically(this.file, JSON.stringify([...this.used]));
    } catch {
      // A cache that cannot be written must not stop a deployment.
    }
    this.changed = false;
  }

  private load(): Map<string, Value> {
    try {
      return new Map(JSON.parse(readFileSync(this.file, 'utf8')));
    } catch {
      return new Map();
    }
  }
}
