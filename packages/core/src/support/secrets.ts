const registryKey = Symbol.for('stowline.secrets');

/** On the global object, as a plugin may have brought its own copy of this module. */
function secrets(): Set<string> {
  const holder = globalThis as { [registryKey]?: Set<string> };
  holder[registryKey] ??= new Set();
  return holder[registryKey];
}

export const hiddenText = '********';

export function registerSecret(value: string): void {
  if (value !== '') secrets().add(value);
}

export function containsSecret(content: string | Uint8Array): boolean {
  const searched =
    typeof content === 'string' ? content : Buffer.from(content.buffer, content.byteOffset, content.length);
  return [...secrets()].some((secret) => searched.includes(secret));
}

/** Everything that is shown to a person goes through here. */
export function redact(text: string): string {
  if (secrets().size === 0) return text;
  const longestFirst = [...secrets()].sort((a, b) => b.length - a.length);
  return longestFirst.reduce((result, secret) => result.replaceAll(secret, hiddenText), text);
}
