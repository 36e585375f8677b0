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

const firstLineOf = (text: string): string => /^[ \t]*(?!\/\/)([^\s#;].*)/m.exec(text.slice(0, 65_536))?.[1] ?? '';

/** Those that a file such as `server.conf` or `app.yml.dist` may have. It has one only if it parses as such. */
export function likelyFormatsOf(path: string, text: string): Format[] {
  const named = plainFormatOf(path.replace(/\.(?:dist|example|sample|default|local|template|tmpl|in)$/i, ''), '');
  // Any text parses as properties, and those have an encoding of their own.
  if (named && named !== 'properties') return [named];
  const first = firstLineOf(text);
  if (/^\[[\w ."'-]+\]\s*$/.test(first)) return ['TOML', 'INI'];
  if (/^\{\s*(?:"|$)/.test(first)) return ['JSON'];
  if (/^<[A-Za-z!]/.test(first)) return ['XML'];
  return /^[\w.-]+:[ \t]*\r?\n +(?:- |[\w.-]+:\s)/m.test(text.slice(0, 4096)) ? ['YAML'] : [];
}

/** One that plain text may have by chance: too little to merge by, but enough to refuse a merge that breaks it. */
export function possibleFormatOf(text: string): Format | undefined {
  const first = firstLineOf(text);
  if (/^(?:export )?[A-Z_][A-Z\d_]*=/.test(first)) return '.env';
  if (/^\[\s*$/.test(first)) return 'JSON';
  return /^(?:---\s*$|[\w.-]+:(?:\s|$))/.test(first) ? 'YAML' : undefined;
}
