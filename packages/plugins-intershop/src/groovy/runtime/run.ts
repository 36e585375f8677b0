import { standardClass } from '../library/standard-classes';
import { simpleName } from '../library/types';
import { at } from '../position';
import type { Program } from '../syntax/tree';
import { type GroovyClass, GroovyObject, type Value } from '../values';
import { ScriptClass } from './classes';
import { findProperty, tryCall } from './dispatch';
import { evaluate } from './evaluate';
import { runBody } from './execute';
import { chooseMethod, runMethod } from './parameters';
import { type Frame, type Host, Scope, type Unit } from './scope';

/** The script's own methods, in front of the host's target. */
class Script extends GroovyObject implements Unit {
  readonly source: Program['source'];
  readonly frame: Frame = { unit: this, self: this, implicit: this };
  readonly evaluate = evaluate;
  readonly runBody = runBody;
  private readonly classes = new Map<string, GroovyClass | undefined>();

  constructor(
    private readonly program: Program,
    readonly host: Host,
  ) {
    super();
    this.source = program.source;
    for (const declaration of program.classes) {
      const type = new ScriptClass(declaration, this);
      this.classes.set(declaration.name, type);
      host.onClass?.(type);
    }
  }

  get typeName(): string {
    return this.host.target.typeName;
  }

  findClass(written: string): GroovyClass | undefined {
    if (!this.classes.has(written))
      this.classes.set(written, this.lookUpClass(this.program.imports.get(written) ?? written));
    return this.classes.get(written);
  }

  private lookUpClass(name: string): GroovyClass | undefined {
    const isStandard = /^((javax?|groovy|org\.gradle|com\.intershop\.deploy)\..*|\w+)$/.test(name);
    return this.host.findClass?.(name) ?? (isStandard ? standardClass(simpleName(name), this.host.disk) : undefined);
  }

  override get(name: string): Value | undefined {
    const value = findProperty(this.host.target, name);
    const imported = value === undefined ? this.program.imports.get(name) : undefined;
    return imported ? this.findClass(imported.slice(0, imported.lastIndexOf('.')))?.get(simpleName(imported)) : value;
  }

  override set(name: string, value: Value): boolean {
    return this.host.target.set(name, value);
  }

  override call(name: string, args: Value[]): Value | undefined {
    const method = chooseMethod(this.program.methods, name, args);
    return method ? runMethod(method, args, this.frame) : tryCall(this.host.target, name, args);
  }

  override names(): string[] {
    return [...this.program.methods.map(({ name }) => name), ...this.host.target.names()];
  }
}

/** Gives the value of the last statement. Whatever goes wrong is a `StowlineError` with the script's line. */
export function runGroovy(program: Program, host: Host): Value {
  return at({ source: program.source, line: 1 }, () =>
    runBody(program.body, new Scope(new Script(program, host).frame)),
  );
}
