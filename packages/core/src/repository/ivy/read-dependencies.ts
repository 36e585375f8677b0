import type {
  Conf,
  ConfDefaults,
  ConflictRule,
  Dependency,
  Matcher,
  ModulePattern,
  Override,
  Rule,
} from '../descriptor';
import { compilePattern } from '../rules';
import { childAt, childrenNamed, type XmlElement } from '../xml';
import { MappingBuilder, splitList } from './conf-mapping';
import { confsOf, extraAttributes, flag, readArtifact } from './elements';

export interface DependencyScope {
  readonly org: string;
  readonly confs: readonly Conf[];
  readonly defaults: ConfDefaults;
  /** For a rule that names none. */
  readonly matcher: Matcher;
  fail(cause: string): never;
}

const matchers: readonly Matcher[] = ['exact', 'regexp', 'exactOrRegexp', 'glob'];
const standardAttributes = 'org name rev revConstraint branchConstraint force transitive changing conf'.split(' ');

function readPattern(element: XmlElement, scope: DependencyScope, others: readonly string[] = []): ModulePattern {
  const { org = '*', module = '*', matcher: name = scope.matcher } = element.attributes;
  const matcher = matchers.find((known) => known === name) ?? scope.fail(`'${name}' is not a matcher.`);
  for (const pattern of matcher === 'exact' ? [] : [org, module, ...others]) {
    try {
      if (pattern !== '*') compilePattern(pattern, matcher);
    } catch {
      // A plain name such as c++ is no regular expression.
      if (!element.attributes.matcher) return { org, module, matcher: 'exact' };
      scope.fail(`'${pattern}' is not a pattern for the matcher '${matcher}'.`);
    }
  }
  return { org, module, matcher };
}

export function readRule(element: XmlElement, scope: DependencyScope): Rule {
  const { name = '*', artifact = name, type = '*', ext = type } = element.attributes;
  return { ...readPattern(element, scope, [artifact, type, ext]), artifact, type, ext, confs: confsOf(element) };
}

export function readOverrides(dependencies: XmlElement | undefined, scope: DependencyScope): Override[] {
  return childrenNamed(dependencies, 'override').flatMap((element) =>
    element.attributes.rev ? [{ ...readPattern(element, scope), revision: element.attributes.rev }] : [],
  );
}

export function readConflictRules(root: XmlElement, scope: DependencyScope): ConflictRule[] {
  const elements = [
    ...childrenNamed(childAt(root, 'dependencies'), 'conflict'),
    ...childrenNamed(childAt(root, 'conflicts'), 'manager'),
  ];
  return elements.map((element) => {
    const { rev, name, manager = name } = element.attributes;
    if (!rev && !manager) scope.fail(`a <${element.name}> needs a manager or 'rev'.`);
    return { ...readPattern(element, scope), ...(rev ? { revisions: splitList(rev) } : { manager }) };
  });
}

export function readDependency(element: XmlElement, scope: DependencyScope): Dependency {
  const { org = scope.org, name, rev: revision, conf } = element.attributes;
  if (!name || !revision) return scope.fail(`the dependency ${name ?? org} needs both 'name' and 'rev'.`);
  const extra = extraAttributes(element, standardAttributes);

  const builder = new MappingBuilder(scope, { ...extra, organisation: org, module: name, revision });
  if (conf) builder.parse(conf);
  for (const nested of childrenNamed(element, 'conf')) {
    const mapped = childrenNamed(nested, 'mapped').map((child) => child.attributes.name);
    builder.add(nested.attributes.name ?? '', [nested.attributes.mapped, ...mapped].flatMap(splitList));
  }
  if (builder.mapping.size === 0) builder.parse(scope.defaults.conf ?? scope.defaults.mapping ?? '*->*');

  return {
    org,
    name,
    revision,
    mapping: builder.mapping,
    force: flag(element, 'force', false),
    transitive: flag(element, 'transitive', true),
    changing: flag(element, 'changing', false),
    artifacts: childrenNamed(element, 'artifact').map((child) => ({
      artifact: readArtifact(child, name),
      confs: confsOf(child),
    })),
    includes: childrenNamed(element, 'include').map((child) => readRule(child, scope)),
    excludes: childrenNamed(element, 'exclude').map((child) => readRule(child, scope)),
    extra,
  };
}
