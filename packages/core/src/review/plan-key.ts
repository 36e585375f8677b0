import { createHmac, randomBytes } from 'node:crypto';
import { linkSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode } from '../support/error';
import { writePrivate } from '../support/files';

const keyName = 'plan.key';

/** Lets a plan vouch for secrets. It lies in the state, so whoever has only the plan cannot try out a guess. */
export class PlanKey {
  private constructor(private readonly bytes: Buffer) {}

  static read(stateDirectory: string): PlanKey | undefined {
    try {
      const bytes = readFileSync(join(stateDirectory, keyName));
      return bytes.length >= 32 ? new PlanKey(bytes) : undefined;
    } catch {
      // The caller says what cannot be compared without it.
      return undefined;
    }
  }

  /** Nothing, for an account that may only read the installation. */
  static readOrCreate(stateDirectory: string): PlanKey | undefined {
    const known = PlanKey.read(stateDirectory);
    if (known) return known;
    const draft = join(stateDirectory, `${keyName}.${process.pid}`);
    try {
      mkdirSync(stateDirectory, { recursive: true, mode: 0o700 });
      writePrivate(draft, [randomBytes(32)], true);
      // A link fails where another plan has just made the key, which a rename would replace.
      try {
        linkSync(draft, join(stateDirectory, keyName));
      } finally {
        rmSync(draft);
      }
    } catch (error) {
      if (errorCode(error) === undefined) throw error;
    }
    return PlanKey.read(stateDirectory);
  }

  get id(): string {
    return this.digestOf('key', '').slice(0, 16);
  }

  /** `subject` keeps two equal secrets from having equal digests. */
  digestOf(subject: string, content: string): string {
    return createHmac('sha256', this.bytes).update(`${subject}\0${content}`).digest('hex');
  }
}
