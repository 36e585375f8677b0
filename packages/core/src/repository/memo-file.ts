import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

const version = 1;

/** Results that are costly to compute, kept between runs in one file. Losing the file costs only time. */
export class MemoFile<Value> {
  private stored: Map<string, Value> | undefined;
  private readonly used = new Map<string, Value>();
  private changed = false;
  private isNewer = false;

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
    if (!this.changed || this.isNewer) return;
    const temporary = `${this.file}.${process.pid}-${Math.random().toString(36).slice(2)}.part`;
    try {
      mkdirSync(dirname(this.file), { recursive: true, mode: 0o700 });
      try {
        writeFileSync(temporary, JSON.stringify({ version, entries: [...this.used] }));
        renameSync(temporary, this.file);
      } finally {
        rmSync(temporary, { force: true });
      }
    } catch {
      // A cache that cannot be written must not stop a deployment.
    }
    this.changed = false;
  }

  private load(): Map<string, Value> {
    try {
      const stored = JSON.parse(readFileSync(this.file, 'utf8'));
      this.isNewer = stored.version > version;
      return new Map(stored.version === version ? stored.entries : []);
    } catch {
      return new Map();
    }
  }
}
