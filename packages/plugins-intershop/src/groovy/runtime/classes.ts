import { isTrue, textOf } from '../basics';
import { simpleName } from '../library/types';
import { hostObject } from '../methods';
import { at, unsupported } from '../position';
import type { ClassDeclaration, Method } from '../syntax/tree';
import { Closure, GroovyClass, GroovyObject, isMap, typeNameOf, type Value } from '../values';
import { setProperty } from './dispatch';
import { bind, chooseMethod, matchArguments, runMethod } from './parameters';
import { type Frame, Scope, type Unit, Variable } from './scope';

const accessor = (verb: string, name: string): string => verb + name.charAt(0).toUpperCase() + name.slice(1);

/** A class that a script declares. */
export class ScriptClass extends GroovyClass {
  private staticFields: Map<string, Variable> | undefined;

  constructor(
    readonly declaration: ClassDeclaration,
    readonly unit: Unit,
  ) {
    super(declaration.name, (args) => new Instance(this).initialize(this, args));
  }

  get parent(): GroovyClass | undefined {
    const { parent, line } = this.declaration;
    const found = parent === undefined ? undefined : this.unit.findClass(parent);
    if (parent === undefined || found?.construct) return found;
    throw at({ source: this.unit.source, line }, () => unsupported(`Stowline knows no class ${parent} to extend.`));
  }

  /** This class, and those above it that scripts declare. */
  get lineage(): ScriptClass[] {
    const { parent } = this;
    return [this, ...(parent instanceof ScriptClass ? parent.lineage : [])];
  }

  private get ownFrame(): Frame {
    return { unit: this.unit, self: this, implicit: this };
  }

  staticField(name: string): Variable | undefined {
    if (!this.staticFields) {
      this.staticFields = new Map();
      for (const { name, type, initial, isStatic } of this.declaration.fields)
        if (isStatic)
          this.staticFields.set(
            name,
            new Variable(type, initial && this.unit.evaluate(initial, new Scope(this.ownFrame))),
          );
    }
    return this.staticFields.get(name) ?? this.lineage[1]?.staticField(name);
  }

  override get(name: string): Value | undefined {
    const field = this.staticField(name);
    return field ? field.value : super.get(name);
  }

  override set(name: string, value: Value): boolean {
    const field = this.staticField(name);
    if (field) field.value = value;
    return field !== undefined;
  }

  override call(name: string, args: Value[]): Value | undefined {
    const method = chooseMethod(this.declaration.methods, name, args);
    return method?.isStatic ? runMethod(method, args, this.ownFrame) : super.call(name, args);
  }
}

export class Instance extends GroovyObject {
  readonly typeName: string;
  readonly fields = new Map<string, Variable>();
  /** The part that a class of the host contributes. */
  base: GroovyObject | undefined;

  /** Within the class, a field is reached without its getter and setter. */
  private readonly inside = Object.assign(Object.create(this) as GroovyObject, {
    get: (name: string) => (this.fields.has(name) ? this.fields.get(name)?.value : this.get(name)),
    set: (name: string, value: Value) => this.setField(name, value) || this.set(name, value),
  });

  constructor(readonly type: ScriptClass) {
    super();
    this.typeName = type.simpleName;
  }

  private frameOf(type: ScriptClass): Frame {
    const parent = hostObject('super', {
      otherMethod: (name, args) => this.callFrom(type.lineage.slice(1), name, args),
    });
    return { unit: type.unit, self: this, implicit: this.inside, parent };
  }

  initialize(type: ScriptClass, args: Value[]): Instance {
    const { declaration, unit, parent } = type;
    const frame = this.frameOf(type);
    const method = chooseMethod(declaration.methods, declaration.name, args);
    const named = !method && args.length === 1 && isMap(args[0]) ? args[0] : undefined;
    if (named) {
      this.initialize(type, []);
      for (const [name, value] of named) setProperty(this, textOf(name), value);
      return this;
    }
    if (!method && (args.length > 0 || declaration.methods.some(({ name }) => name === declaration.name)))
      throw unsupported(`${declaration.name} has no constructor for (${args.map(typeNameOf).join(', ')}).`);
    return at({ source: unit.source, line: (method ?? declaration).line }, () => {
      const { parameters = [], body = [] }: Partial<Method> = method ?? {};
      const scope = bind(new Scope(frame), parameters, matchArguments(parameters, args) ?? []);
      const [first] = body;
      const call = first?.kind === 'expression' && first.value.kind === 'call' ? first.value : undefined;
      const chained = call?.name.kind === 'literal' && !call.target ? call.name.value : undefined;
      const isChained = chained === 'super' || chained === 'this';
      const passed = isChained ? (call?.args ?? []).map((argument) => unit.evaluate(argument, scope)) : [];
      if (chained === 'this') this.initialize(type, passed);
      else {
        if (parent) this.initializeParent(parent, passed);
        for (const { name, type: fieldType, initial, isStatic } of declaration.fields)
          if (!isStatic)
            this.fields.set(name, new Variable(fieldType, initial && unit.evaluate(initial, new Scope(frame))));
      }
      unit.runBody(body.slice(isChained ? 1 : 0), scope);
      return this;
    });
  }

  private initializeParent(parent: GroovyClass, args: Value[]): void {
    if (parent instanceof ScriptClass) return void this.initialize(parent, args);
    const base = parent.construct?.(args);
    if (!(base instanceof GroovyObject))
      throw unsupported(`${parent.simpleName} has no constructor for (${args.map(typeNameOf).join(', ')}).`);
    this.base = base;
  }

  private callDeclared(types: readonly ScriptClass[], name: string, args: Value[]): Value | undefined {
    for (const type of types) {
      const method = chooseMethod(type.declaration.methods, name, args);
      if (method) return runMethod(method, args, this.frameOf(type));
    }
    return undefined;
  }

  private callFrom(types: readonly ScriptClass[], name: string, args: Value[]): Value | undefined {
    const result = this.callDeclared(types, name, args);
    return result === undefined ? this.base?.call(name, args) : result;
  }

  private setField(name: string, value: Value): boolean {
    const field = this.fields.get(name) ?? this.type.staticField(name);
    if (field) field.value = value;
    return field !== undefined;
  }

  override get(name: string): Value | undefined {
    for (const verb of ['get', 'is']) {
      const value = this.callDeclared(this.type.lineage, accessor(verb, name), []);
      if (value !== undefined) return value;
    }
    const field = this.fields.get(name.replace(/^@/, '')) ?? this.type.staticField(name);
    return field ? field.value : name === 'class' ? this.type : this.base?.get(name);
  }

  override set(name: string, value: Value): boolean {
    if (this.callDeclared(this.type.lineage, accessor('set', name), [value]) !== undefined) return true;
    return this.setField(name.replace(/^@/, ''), value) || (this.base?.set(name, value) ?? false);
  }

  override call(name: string, args: Value[]): Value | undefined {
    const result = this.callFrom(this.type.lineage, name, args);
    const held = this.fields.get(name)?.value;
    return result === undefined && held instanceof Closure ? held.run(...args) : result;
  }

  override names(): string[] {
    const methods = this.type.lineage.flatMap(({ declaration }) => declaration.methods.map(({ name }) => name));
    return [...this.fields.keys(), ...methods, ...(this.base?.names() ?? [])];
  }

  override equals(other: Value): boolean {
    return isTrue(this.callDeclared(this.type.lineage, 'equals', [other]) ?? false);
  }

  override compareTo(other: Value): number | undefined {
    return this.callDeclared(this.type.lineage, 'compareTo', [other]) as number | undefined;
  }

  override text(): string {
    return textOf(this.callDeclared(this.type.lineage, 'toString', []) ?? this.base ?? hostObject(this.typeName, {}));
  }

  override supertypes(): string[] {
    const declared = this.type.lineage.flatMap(({ declaration }) => [declaration.name, ...declaration.interfaces]);
    return [
      ...declared.map(simpleName),
      ...(this.base ? [this.base.typeName, ...(this.base.supertypes?.() ?? [])] : []),
    ];
  }
}
