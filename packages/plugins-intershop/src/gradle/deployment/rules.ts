import type { Deployment, DestinationSelection, Patterns } from 'stowline';
import { Closure, GroovyClass, type GroovyObject, Instance, isTrue, unsupported, type Value } from '../../groovy';
import { Container } from '../container';
import type { Members } from '../dsl-object';
import type { GradleProject } from '../project/project';
import { flagOf } from '../values';
import { Declaration } from './declaration';
import { type Pattern, type PatternSet, patternMembers } from './pattern-set';

/** A kind of filter or of modification handler. */
export interface RuleKind {
  /** The container's method that makes one, where it has one. */
  readonly method?: string;
  defaults?(): Readonly<Record<string, Value>>;
  /** Methods that take a closure, which `rule.actions` collects. */
  readonly takes?: readonly string[];
  /** `self` is the script's subclass, or else the rule. */
  declare(rule: Rule, d: Deployment, selection: DestinationSelection, self: GroovyObject, project: GradleProject): void;
}

const ruleMembers = [patternMembers];

/** The vendor's `FileSpec`: a filter or a handler, with the deployed files that it is for. */
export class Rule extends Declaration implements PatternSet {
  includes: Pattern[] = [];
  excludes: Pattern[] = [];
  readonly actions: Closure[] = [];

  constructor(
    type: string,
    name: string,
    readonly kind: RuleKind,
  ) {
    super(type, name, { dir: null, optional: false, ...kind.defaults?.() });
  }

  protected override get members(): readonly Members<never>[] {
    return ruleMembers;
  }

  override call(name: string, args: Value[]): Value | undefined {
    const [action] = args;
    if (!(action instanceof Closure) || !this.kind.takes?.includes(name)) return super.call(name, args);
    this.actions.push(action);
    return null;
  }

  selection(project: GradleProject): DestinationSelection {
    const dir = project.file(this.required('dir'));
    const patternsOf = (patterns: Pattern[]): Patterns =>
      patterns.map((pattern) =>
        typeof pattern === 'string' ? pattern : (path) => isTrue(pattern.run(dir.child(path))),
      );
    const optional = flagOf(this.required('optional'), 'optional');
    return { dir: dir.absolute, include: patternsOf(this.includes), exclude: patternsOf(this.excludes), optional };
  }
}

export function ruleOf(item: GroovyObject): Rule {
  const rule = item instanceof Instance ? item.base : item;
  if (rule instanceof Rule) return rule;
  throw unsupported(`A ${item.typeName} is neither a filter nor a modification handler.`);
}

/** Gradle's `ExtensiblePolymorphicDomainObjectContainer`, whose items each name their class. */
export class RuleContainer extends Container<GroovyObject> {
  constructor(
    typeName: string,
    private readonly kinds: Readonly<Record<string, RuleKind>>,
  ) {
    super(typeName, (name) => {
      const methods = Object.values(kinds).flatMap(({ method }) => method ?? []);
      throw unsupported(`There is no '${name}' in ${typeName}.`, `Make one with ${methods.join(', ')} or a class.`);
    });
  }

  override call(method: string, args: Value[]): Value | undefined {
    const last = args.at(-1);
    const block = last instanceof Closure ? last : undefined;
    const [first, second] = args;
    const type = Object.keys(this.kinds).find((name) => this.kinds[name]?.method === method);
    const kind = type && this.kinds[type];
    if (type && kind && typeof first === 'string') return this.create(first, block, () => new Rule(type, first, kind));
    if (method === 'registerBinding' && args.length === 2) return null;
    const [name, given] = method === 'create' ? [first, second] : [method, first];
    if (typeof name !== 'string' || !(given instanceof GroovyClass)) return super.call(method, args);
    return this.create(name, block, () => given.construct?.([name]) as GroovyObject | undefined);
  }

  private create(name: string, block: Closure | undefined, make: () => GroovyObject | undefined): GroovyObject {
    if (this.made.has(name))
      throw unsupported(`There is a '${name}' in ${this.typeName} already.`, 'Choose another name.');
    const item = make();
    if (!item || !Object.values(this.kinds).includes(ruleOf(item).kind))
      throw unsupported(`The class of '${name}' does not belong in ${this.typeName}.`);
    return this.item(name, block, () => item);
  }
}
