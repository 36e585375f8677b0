const escapes: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r', f: '\f' };

function unescaped(text: string): string {
  return text.replace(/\\(u[\da-fA-F]{4}|.?)/g, (_, code: string) =>
    code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (escapes[code] ?? code),
  );
}

/** As Java reads them. The public `readProperties` is asynchronous, and a script cannot wait. */
export function parseProperties(text: string): Map<string, string> {
  const properties = new Map<string, string>();
  let pending = '';
  for (const written of [...text.split(/\r\n|[\r\n]/), '']) {
    const line = written.replace(/^[ \t\f]+/, '');
    if (pending === '' && /^([#!]|$)/.test(line)) continue;
    const isContinued = line.replaceAll('\\\\', '').endsWith('\\');
    pending += isContinued ? line.slice(0, -1) : line;
    if (isContinued) continue;
    const [, key = '', value = ''] = /^((?:\\.|[^\\=: \t\f])*)[ \t\f]*[=:]?[ \t\f]*(.*)/s.exec(pending) ?? [];
    properties.set(unescaped(key), unescaped(value));
    pending = '';
  }
  return properties;
}
