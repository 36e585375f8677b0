import type { Artifact } from '../api/modules';
import type { Matcher, ModulePattern, Rule } from './descriptor';
import type { ModuleName } from './module-id';
import { descriptorArtifact } from './pattern';

/** Throws a SyntaxError for a pattern that is none. */
export function compilePattern(pattern: string, matcher: Matcher): RegExp {
  const source =
    matcher === 'glob'
      ? pattern
          .replace(/[.+^${}()|]/g, '\\$&')
          .replaceAll('*', '.*')
          .replaceAll('?', '.')
      : pattern;
  return new RegExp(`^(?:${source})$`);
}

function matches(pattern: string, matcher: Matcher, value: string): boolean {
  if (pattern === '*') return true;
  if (pattern === value && matcher !== 'regexp') return true;
  return matcher !== 'exact' && compilePattern(pattern, matcher).test(value);
}

export function matchesModule({ org, module, matcher }: ModulePattern, id: ModuleName): boolean {
  return matches(org, matcher, id.org) && matches(module, matcher, id.name);
}

export function matchesArtifact(rule: Rule, id: ModuleName, artifact: Artifact): boolean {
  return (
    matchesModule(rule, id) &&
    matches(rule.artifact, rule.matcher, artifact.name) &&
    matches(rule.type, rule.matcher, artifact.type) &&
    matches(rule.ext, rule.matcher, artifact.ext)
  );
}

/** A rule that covers the descriptor, as one that names no artifact does, drops the module with all that it depends on. */
export function excludesModule(rule: Rule, id: ModuleName): boolean {
  return matchesArtifact(rule, id, descriptorArtifact);
}
