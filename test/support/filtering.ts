import { defaultLimits } from '@stowline/core/api/limits';

/** Runs a content filter on a text or on bytes. */
export async function runFilter(filter, content, { path = '/srv/app/file', limits = {} } = {}) {
  const warnings = [];
  const input = Buffer.from(content);
  const output = await filter({
    path,
    bytes: input,
    limits: { ...defaultLimits, ...limits },
    warn: (message) => warnings.push(message),
    markSecret() {},
  });
  const bytes = Buffer.from(output ?? input);
  return { bytes, text: bytes.toString(), warnings };
}

/** One text as editors save it. */
export const savedAs = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with BOM': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE with BOM': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE with BOM': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  CR: (text) => Buffer.from(text.replaceAll('\n', '\r')),
};
