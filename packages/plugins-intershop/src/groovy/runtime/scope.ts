import type { Disk } from '../library/file';
import { coerce } from '../library/types';
import type { Source } from '../position';
import type { Block, Expression } from '../syntax/tree';
import type { GroovyClass, GroovyObject, Value } from '../values';

/** What a script runs against. */
export interface Host {
  /** Answers the names that the script does not declare itself. */
  readonly target: GroovyObject;
  readonly disk: Disk;
  /** The host's classes, by the name as written or imported. */
  findClass?(name: string): GroovyClass | undefined;
  /** Hears of each class that the script declares. */
  onClass?(type: GroovyClass): void;
  /** Skips each statement that fails. For a first look at a script, whose result is checked by a strict run. */
  readonly isLenient?: boolean;
  /** Hears why a lenient run skips a statement. */
  onSkip?(error: unknown): void;
}

/** One run of one script. It hands the interpreter to closures and classes, which the interpreter itself makes. */
export interface Unit {
  readonly source: Source;
  readonly host: Host;
  findClass(name: string): GroovyClass | undefined;
  evaluate(expression: Expression, scope: Scope): Value;
  runBody(body: Block, scope: Scope): Value;
}

export interface Frame {
  readonly unit: Unit;
  /** `this`. */
  readonly self: GroovyObject;
  /** Answers the names that are no variables: `this`, or the running closure. */
  readonly implicit: GroovyObject;
  /** What `super` stands for. */
  readonly parent?: GroovyObject;
}

export class Variable {
  private current: Value = null;

  constructor(
    private readonly type: string | undefined,
    value: Value | undefined,
  ) {
    this.value = value ?? (value === undefined && (type === 'int' || type === 'long') ? 0 : null);
  }

  get value(): Value {
    return this.current;
  }

  set value(value: Value) {
    this.current = coerce(value, this.type);
  }
}

export class Scope {
  private variables: Map<string, Variable> | undefined;

  constructor(
    readonly frame: Frame,
    private readonly outer?: Scope,
  ) {}

  inner(): Scope {
    return new Scope(this.frame, this);
  }

  declare({ name, type }: { name: string; type?: string }, value: Value | undefined): Variable {
    const variable = new Variable(type, value);
    this.variables ??= new Map();
    this.variables.set(name, variable);
    return variable;
  }

  find(name: string): Variable | undefined {
    return this.variables?.get(name) ?? this.outer?.find(name);
  }
}
