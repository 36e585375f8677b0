import type { ContentFilter, FilteredFile } from '../api/content-filter';
import type { TemplateOptions } from '../api/variables';
import { checkOptional, invalidOption } from '../filters/options';
import { textFilter } from '../filters/text-filter';
import { escapeValue } from '../formats/properties';
import { type Problem, throwProblems } from '../support/error';
import { defaultSyntax, type Placeholder, parsePlaceholders, type Syntax } from './placeholders';
import type { Resolver } from './resolver';

const filter = 'template';
const xmlEntities: Readonly<Record<string, string>> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": 'apos' };

const escapers: Readonly<Record<string, (value: string) => string>> = {
  properties: (value) => escapeValue(value),
  json: (value) => JSON.stringify(value).slice(1, -1),
  xml: (value) => value.replace(/[&<>"'\t\r\n]/g, (found) => `&${xmlEntities[found] ?? `#${found.charCodeAt(0)}`};`),
};

function syntaxOf(options: TemplateOptions): Syntax {
  const { beginToken = defaultSyntax.beginToken, endToken = defaultSyntax.endToken } = options;
  checkOptional(filter, 'beginToken', beginToken, 'string');
  checkOptional(filter, 'endToken', endToken, 'string');
  const usual = beginToken === defaultSyntax.beginToken ? defaultSyntax.escape : '';
  return { beginToken, endToken, escape: options.escape ?? usual };
}

function ignoring(patterns: readonly string[]): (name: string) => boolean {
  for (const pattern of patterns) checkOptional(filter, 'ignore', pattern ?? null, 'string');
  return (name) =>
    patterns.some((pattern) => (pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern));
}

/** For offsets that never go down, so that a file with many faults is still read only once. */
function lineCounter(text: string): (offset: number) => number {
  let line = 1;
  let counted = 0;
  return (offset) => {
    line += text.slice(counted, offset).match(/\r\n?|\n/g)?.length ?? 0;
    counted = offset;
    return line;
  };
}

export function templateFilter(options: TemplateOptions, resolverOf: (file: FilteredFile) => Resolver): ContentFilter {
  const syntax = syntaxOf(options);
  const isIgnored = ignoring(options.ignore ?? []);
  const { format } = options;
  if (format !== undefined && !Object.hasOwn(escapers, format)) {
    throw invalidOption(filter, `\`format\` is '${format}'`, `Choose from: ${Object.keys(escapers).join(', ')}.`);
  }
  const escaped = escapers[format ?? ''] ?? String;

  return textFilter((text, file) => {
    const problems = new Map<string, Problem>();
    const lineAt = lineCounter(text);
    const fill = (placeholder: Placeholder): string => {
      if (isIgnored(placeholder.name)) return placeholder.source;
      const place = (): string => `${file.path}:${lineAt(placeholder.offset)}`;
      const resolver = resolverOf(file);
      const value = resolver.fill(placeholder, () => `${place()} uses`);
      for (const problem of value.problems) {
        const message = problem.message.startsWith(file.path) ? problem.message : `${place()}: ${problem.message}`;
        problems.set(message, { ...problem, message });
      }
      if (value.isSecret && value.text.trim() !== '') file.markSecret(value.text);
      // A default is written in the file's own syntax already.
      const isOwnDefault = placeholder.fallback?.every((part) => typeof part === 'string');
      return isOwnDefault && !resolver.valueOf(placeholder.name)?.text ? value.text : escaped(value.text);
    };
    const parts = parsePlaceholders(text, syntax).map((part) => (typeof part === 'string' ? part : fill(part)));
    throwProblems([...problems.values()]);
    return parts.join('');
  }, options);
}
