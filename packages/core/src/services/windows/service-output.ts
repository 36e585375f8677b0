import type { Observation } from '../processes/driver';

/** By their names in lower case. */
export type RegistryValues = Readonly<Partial<Record<string, string | number>>>;

const states = ['', 'stopped', 'starting', 'stopping', 'running', 'continuing', 'pausing', 'paused'];
const ownExitCode = 1066;
const neverStarted = 1077;

/** The labels of `sc queryex` are translated, so its numbers are told by their order. */
export function parseServiceStatus(text: string): (Observation & { readonly isStopping: boolean }) | undefined {
  const numbers = [...text.matchAll(/^[ \t]+\S[^:\n]*: *((?:0x)?[\da-f]+)\b/gim)].map(([, number]) => Number(number));
  const [, number = 0, systemCode, ownCode, , , pid] = numbers;
  const word = states[number];
  if (!word) return undefined;
  if (word === 'running')
    return { state: word, pid: pid || undefined, instance: pid ? String(pid) : undefined, isStopping: false };
  const code = systemCode === ownExitCode ? ownCode : systemCode;
  const detail = code && systemCode !== neverStarted ? `${word} with code ${code}` : word;
  return { state: word === 'stopped' ? word : 'starting', detail, isStopping: word === 'stopping' };
}

function decode(data: string): string | number {
  if (data.startsWith('"')) return data.slice(1, -1).replace(/\\(.)/g, '$1');
  const digits = data.slice(data.indexOf(':') + 1).replaceAll(',', '');
  if (data.startsWith('dword:')) return Number.parseInt(digits, 16);
  return Buffer.from(digits, 'hex').toString('utf16le').replace(/\0+$/, '');
}

/** The values of the first key in a `.reg` file. */
export function parseRegistryExport(text: string): RegistryValues {
  const [, first = ''] = text.replace(/,\\\r?\n */g, ',').split(/^\[/m);
  const lines = [...first.matchAll(/^"(\w+)"=(.*)$/gm)];
  return Object.fromEntries(lines.map(([, name = '', data = '']) => [name.toLowerCase(), decode(data)]));
}
