import type { ContentFilter, FilteredFile } from '../api/content-filter';
import type { TemplateOptions } from '../api/variables';
import { checkOptional, invalidOption } from '../filters/options';
import { textFilter } from '../filters/text-filter';
import { type Problem, throwProblems } from '../support/error';
import { defaultSyntax, type Placeholder, parsePlaceholders, type Syntax } from './placeholders';
import { quotings } from './quoting/quotings';
import type { Slot } from './quoting/skeleton';
import type { Resolver } from './resolver';
import { lineCounter, writeValues } from './write-values';

const filter = 'template';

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

export function templateFilter(options: TemplateOptions, resolverOf: (file: FilteredFile) => Resolver): ContentFilter {
  const syntax = syntaxOf(options);
  const isIgnored = ignoring(options.ignore ?? []);
  const { format } = options;
  if (format !== undefined && !Object.hasOwn(quotings, format)) {
    throw invalidOption(filter, `\`format\` is '${format}'`, `Choose from: ${Object.keys(quotings).join(', ')}.`);
  }

  return textFilter((text, file) => {
    const problems = new Map<string, Problem>();
    const lineAt = lineCounter(text);
    const fill = (placeholder: Placeholder): string | Slot => {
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
      const { name, offset } = placeholder;
      return isOwnDefault && !resolver.valueOf(name)?.text ? value.text : { name, offset, value: value.text };
    };
    const parts = parsePlaceholders(text, syntax).map((part) => (typeof part === 'string' ? part : fill(part)));
    throwProblems([...problems.values()]);
    return writeValues(parts, text, file, options);
  }, options);
}
