import { escapeKey, escapeValue } from '@stowline/core/formats/properties';

/** One `key=value` line per entry, escaped as the filters do. */
export function formatProperties(entries) {
  return Array.from(entries, ([key, value]) => `${escapeKey(key)}=${escapeValue(value)}\n`).join('');
}
