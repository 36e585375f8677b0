import { randomBytes } from 'node:crypto';
import { resolve } from 'node:path';
import type { Site } from '../../api/resource-type';
import type { KeyRing, VariablesConfig } from '../../api/variables';
import { checkOptions } from '../../support/check-options';
import { StowlineError } from '../../support/error';
import { forgetSecret, isDistinctive, registerSecret } from '../../support/secrets/registry';
import { ciphertextPattern, decryptWith, encryptWith, type Key } from './ciphertext';
import { ciphertextPrefix } from './ciphertext-prefix';
import { readKeyRing, type StoredKeyRing, unlockKeyRing, writeKeyRing } from './key-ring-file';
import { providedSecrets } from './provided-secrets';
import { type Asker, findPassword, newPasswordVariable, passwordVariable, readInput } from './secret-input';

const defaultKeyRingName = 'deploy.keys.json';

interface KeyRingSetting {
  readonly config: VariablesConfig;
  readonly context: Pick<Site, 'configDirectory' | 'reporter'>;
}

interface Unlocked {
  readonly stored: StoredKeyRing;
  readonly password: string;
  /** The newest last. */
  readonly keys: readonly Key[];
}

function newKey(): Key {
  const key = randomBytes(32).toString('base64url');
  return { id: randomBytes(4).toString('hex'), key, created: new Date().toISOString() };
}

/** A deployment's key ring. It is read, and its password asked for, only when a key is needed. */
export class FileKeyRing implements KeyRing {
  readonly file: string;
  readonly passwordFile: string | undefined;
  private readonly asker: Asker;
  private unlocked: Unlocked | undefined;
  /** So that a hundred files do not ask a hundred times. */
  private failure: unknown;

  constructor({ config: { keyRing = {} }, context }: KeyRingSetting) {
    checkOptions("the config's keyRing", keyRing, { file: 'string', passwordFile: 'string' });
    const { STOWLINE_KEY_RING: named } = process.env;
    this.file = named ? resolve(named) : resolve(context.configDirectory, keyRing.file ?? defaultKeyRingName);
    this.passwordFile = keyRing.passwordFile && resolve(context.configDirectory, keyRing.passwordFile);
    this.asker = context.reporter;
  }

  async create(): Promise<string> {
    if (readKeyRing(this.file)) {
      const hint = "Add a key with 'deploy keys new-key'. A new ring could not decrypt what this one encrypted.";
      throw new StowlineError({ code: 'KEY_RING_EXISTS', message: `${this.file} exists already.`, hint });
    }
    const request = { variable: passwordVariable, file: this.passwordFile, ring: this.file, isNew: true };
    const key = newKey();
    this.write([key], findPassword(this.asker, request).text, undefined);
    return key.id;
  }

  async addKey(): Promise<string> {
    const { keys, password, stored } = this.unlock();
    const key = newKey();
    this.write([...keys, key], password, stored);
    return key.id;
  }

  async changePassword(): Promise<void> {
    const { keys, stored } = this.unlock();
    const request = { variable: newPasswordVariable, ring: this.file, isNew: true };
    this.write(keys, findPassword(this.asker, request).text, stored);
  }

  async encrypt(text?: string): Promise<string> {
    const key = this.unlock().keys.at(-1) as Key;
    return encryptWith(key, text ?? (await readInput(this.asker, 'Text to encrypt', true)));
  }

  async decrypt(ciphertext?: string, { reveal = false } = {}): Promise<string> {
    const given = ciphertext ?? (await readInput(this.asker, 'Encrypted value', false));
    // A value copied from a file brings its name, its quotes or other lines along.
    const [found, second] = given.match(ciphertextPattern) ?? [];
    const [unwrapped] = given.replace(/\s+/g, '').match(ciphertextPattern) ?? [];
    if (!found || !unwrapped || second) {
      throw new StowlineError({
        code: 'INVALID_INPUT',
        message: 'The input is not one encrypted value.',
        hint: `Give what 'deploy encrypt' printed. It starts with ${ciphertextPrefix}`,
      });
    }
    let plain: string;
    try {
      plain = this.decryptWithin(found, 'the input');
    } catch {
      // Mail wraps long lines.
      plain = this.decryptWithin(unwrapped, 'the input');
    }
    if (reveal) forgetSecret(plain);
    return plain;
  }

  /** Replaces each ciphertext in a text by its value, which is a secret from then on. */
  decryptWithin(text: string, what: string): string {
    const result = text.replace(ciphertextPattern, (ciphertext) => {
      const plain =
        providedSecrets().get(ciphertext) ?? decryptWith(() => this.unlock().keys, ciphertext, what, this.file);
      registerSecret(plain);
      return plain;
    });
    if (result !== text) registerSecret(result);
    return result;
  }

  private write(keys: readonly Key[], password: string, previous: StoredKeyRing | undefined): void {
    this.unlocked = { keys, password, stored: writeKeyRing(this.file, keys, password, previous) };
  }

  private unlock(): Unlocked {
    if (this.unlocked) return this.unlocked;
    try {
      if (this.failure) throw this.failure;
      this.unlocked = this.open();
      return this.unlocked;
    } catch (error) {
      this.failure = error;
      throw error;
    }
  }

  private open(): Unlocked {
    const stored = readKeyRing(this.file);
    if (!stored) {
      throw new StowlineError({
        code: 'KEY_RING_NOT_FOUND',
        message: `A key is needed, and there is no key ring at ${this.file}.`,
        hint: "Name yours in STOWLINE_KEY_RING or the config's 'keyRing', or make the first with 'deploy keys init'.",
      });
    }
    const request = { variable: passwordVariable, file: this.passwordFile, ring: this.file, isNew: false };
    const { text: password, source } = findPassword(this.asker, request);
    // An action may print its environment. No file receives this password, so a plain word is not worth the confusion.
    if (isDistinctive(password)) registerSecret(password);
    const keys = unlockKeyRing(stored, password);
    if (keys) return { stored, password, keys };
    throw new StowlineError({
      code: 'WRONG_PASSWORD',
      message: `The password from ${source} does not open ${this.file}.`,
      hint: 'Give the right password. If it is right, the file was changed: restore it from your backup.',
    });
  }
}
