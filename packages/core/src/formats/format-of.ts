import { basename } from 'node:path';
import type { Format, Syntax } from './document/syntax';

const loaders: Readonly<Record<Format, () => Promise<Syntax>>> = {
  properties: async () => (await import('./syntaxes/properties')).properties,
  XML: async () => (await import('./syntaxes/xml')).xml,
  YAML: async () => (await import('./syntaxes/yaml')).yaml,
  JSON: async () => (await import('./syntaxes/json')).json,
  TOML: async () => (await import('./syntaxes/toml')).toml,
  INI: async () => (await import('./syntaxes/ini')).ini,
  '.env': async () => (await import('./syntaxes/env')).env,
};

export function loadSyntax(format: Format): Promise<Syntax> {
  return loaders[format]();
}

const byName: readonly (readonly [Format, RegExp])[] = [
  ['properties', /\.properties$/i],
  ['XML', /\.(xml|xsd|xslt?|wsdl|tld|pom)$/i],
  ['YAML', /\.ya?ml$/i],
  ['JSON', /\.jsonc?$/i],
  ['TOML', /\.toml$/i],
  ['INI', /\.ini$/i],
  ['.env', /\.env$|^\.env\./i],
];

/** The format that a file plainly has, by its name or else by how it starts. */
export function plainFormatOf(path: string, text: string): Format | undefined {
  const named = byName.find(([, pattern]) => pattern.test(basename(path)))?.[0];
  if (named) return named;
  const start = text.slice(0, 1024);
  if (/^\s*<\?xml\s/.test(start)) return 'XML';
  if (/^\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:/.test(start)) return 'JSON';
  return /^%YAML /.test(start) ? 'YAML' : undefined;
}

/** Those that a file such as `server.conf` may have. It has one only if it parses as such. */
export function likelyFormatsOf(text: string): Format[] {
  const first = /^[ \t]*([^\s#;].*)/m.exec(text.slice(0, 65_536))?.[1] ?? '';
  if (/^\[[\w ."'-]+\]\s*$/.test(first)) return ['TOML', 'INI'];
  return /^<[A-Za-z]/.test(first) ? ['XML'] : [];
}
