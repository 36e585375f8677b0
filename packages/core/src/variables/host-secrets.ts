import { ciphertextPattern } from './keys/ciphertext';
import { FileKeyRing } from './keys/file-key-ring';
import { Layers, type Scope } from './layers';
import type { VariablesSetting } from './setting';

/** For ciphertexts outside the layers, such as a setting's in the text of the config. */
export function ciphertextsIn(text: string): string[] {
  return [...new Set(text.match(ciphertextPattern))];
}

/** Tells a controller which secrets a host needs, and decrypts them for `provideSecrets` on that host. */
export class HostSecrets {
  readonly keyRing: FileKeyRing;
  private readonly layers: Layers;

  constructor(setting: VariablesSetting) {
    this.keyRing = new FileKeyRing(setting);
    this.layers = new Layers(setting);
  }

  /** Those of the winning definitions, for the root and for any component. Needs no key ring. */
  async ciphertextsFor(host: Omit<Scope, 'component'>): Promise<string[]> {
    await this.layers.prepare(host);
    const values = [undefined, ...this.layers.components(host)].flatMap((component) =>
      [...this.layers.definitions({ ...host, component }).values()].map((definitions) => definitions.at(-1)?.value),
    );
    return ciphertextsIn(values.join('\n'));
  }

  /** The key ring is unlocked once, and not at all for an empty list. */
  decrypt(ciphertexts: readonly string[]): Record<string, string> {
    return Object.fromEntries(
      ciphertexts.map((text) => [text, this.keyRing.decryptWithin(text, 'a secret for a host')]),
    );
  }
}
