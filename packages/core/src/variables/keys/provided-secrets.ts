const registryKey = Symbol.for('stowline.providedSecrets');

/** Plain values by ciphertext. On the global object, as the command and the scripts' `stowline` are separate bundles. */
export function providedSecrets(): Map<string, string> {
  const holder = globalThis as { [registryKey]?: Map<string, string> };
  holder[registryKey] ??= new Map();
  return holder[registryKey];
}

/** Lets this process use these ciphertexts with no key ring. Call it before the scripts run. */
export function provideSecrets(plainByCiphertext: Readonly<Record<string, string>>): void {
  for (const [ciphertext, plain] of Object.entries(plainByCiphertext)) providedSecrets().set(ciphertext, plain);
}
