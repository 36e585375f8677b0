import { callFrom, type Methods } from '../methods';
import { at, unsupported } from '../position';
import type { Expression, Parameter } from '../syntax/tree';
import { Closure, GroovyObject, typeNameOf, type Value } from '../values';
import { findProperty, tryCall, trySet } from './dispatch';
import { bind, matchArguments } from './parameters';
import { Scope } from './scope';

const implicitParameters: readonly Parameter[] = [{ name: 'it' }];
const [delegateFirst, ownerOnly, delegateOnly] = [1, 2, 3];

const closureMethods: Methods<Closure> = {
  'call|doCall(any...)': (self, ...args: Value[]) => self.run(...args),
  'curry(any...)': (self, ...first: Value[]) =>
    new NativeClosure((...args) => self.run(...first, ...args), self.parameterCount - first.length),
  'rightShift(closure)': (self, next: Closure) => new NativeClosure((...args) => next.run(self.run(...args))),
  'leftShift(closure)': (self, first: Closure) => new NativeClosure((...args) => self.run(first.run(...args))),
};

/** A function of the host, or a method pointer. */
export class NativeClosure extends Closure {
  constructor(
    readonly run: (...args: Value[]) => Value,
    readonly parameterCount = 1,
  ) {
    super();
  }

  configure(delegate: Value, argument = delegate): Value {
    return this.run(argument);
  }

  override call(name: string, args: Value[]): Value | undefined {
    return callFrom(closureMethods, this, name, args);
  }
}

/** How the code in a closure sees names: through its owner and its delegate. */
class Surroundings extends GroovyObject {
  constructor(private readonly closure: ScriptClosure) {
    super();
  }

  get typeName(): string {
    return typeNameOf(this.closure.delegate);
  }

  override get hasPlainProperties(): boolean {
    return true;
  }

  private get asked(): Value[] {
    const { owner, delegate, strategy } = this.closure;
    if (delegate === owner || delegate === null || strategy === ownerOnly) return [owner];
    return strategy === delegateOnly ? [delegate] : strategy === delegateFirst ? [delegate, owner] : [owner, delegate];
  }

  override get(name: string): Value | undefined {
    if (name === 'delegate' || name === 'owner') return this.closure[name];
    for (const target of this.asked) {
      const value = target instanceof Surroundings ? target.get(name) : findProperty(target, name);
      if (value !== undefined) return value;
    }
    return undefined;
  }

  override set(name: string, value: Value): boolean {
    return this.asked.some((target) => trySet(target, name, value));
  }

  override call(name: string, args: Value[]): Value | undefined {
    for (const target of this.asked) {
      const result = target instanceof Surroundings ? target.call(name, args) : tryCall(target, name, args);
      if (result !== undefined) return result;
    }
    return undefined;
  }

  override names(): string[] {
    return this.asked.flatMap((target) => (target instanceof GroovyObject ? [...target.names()] : []));
  }
}

export class ScriptClosure extends Closure {
  readonly owner: GroovyObject;
  delegate: Value;
  strategy = 0;
  private readonly parameters: readonly Parameter[];

  constructor(
    private readonly node: Expression & { kind: 'closure' },
    private readonly scope: Scope,
  ) {
    super();
    this.owner = scope.frame.implicit;
    this.delegate = this.owner;
    this.parameters = node.parameters ?? implicitParameters;
  }

  get parameterCount(): number {
    return this.parameters.length;
  }

  run(...args: Value[]): Value {
    const { parameters, scope, node } = this;
    const { unit, self, parent } = scope.frame;
    return at({ source: unit.source, line: node.line }, () => {
      const [only] = args;
      const values =
        matchArguments(parameters, args) ??
        (args.length === 1 && Array.isArray(only) ? matchArguments(parameters, only) : undefined);
      if (!values) throw unsupported(`The closure does not take (${args.map(typeNameOf).join(', ')}).`);
      const inner = new Scope({ unit, self, parent, implicit: new Surroundings(this) }, scope);
      return unit.runBody(node.body, bind(inner, parameters, values));
    });
  }

  copy(delegate = this.delegate, strategy = this.strategy): ScriptClosure {
    const copy = new ScriptClosure(this.node, this.scope);
    copy.delegate = delegate;
    copy.strategy = strategy;
    return copy;
  }

  configure(delegate: Value, argument = delegate): Value {
    return this.copy(delegate, delegateFirst).run(...(this.parameterCount === 0 ? [] : [argument]));
  }

  override get(name: string): Value | undefined {
    if (name === 'maximumNumberOfParameters') return this.parameterCount;
    if (name === 'resolveStrategy') return this.strategy;
    return name === 'delegate' || name === 'owner' ? this[name] : undefined;
  }

  override set(name: string, value: Value): boolean {
    if (name === 'delegate') this.delegate = value;
    else if (name === 'resolveStrategy' && typeof value === 'number') this.strategy = value;
    else return false;
    return true;
  }

  override call(name: string, args: Value[]): Value | undefined {
    return name === 'clone' ? this.copy() : callFrom(closureMethods, this, name, args);
  }
}
