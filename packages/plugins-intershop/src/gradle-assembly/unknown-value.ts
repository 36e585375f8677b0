import { type Closure, GroovyObject, type Value } from '../groovy';

/** Stands for a value that could not be worked out. Each use of it throws what working it out threw. */
export class UnknownValue extends GroovyObject {
  constructor(private readonly error: unknown) {
    super();
  }

  // Even a call that only fails to take it asks for this.
  get typeName(): string {
    return this.fail();
  }

  fail(): never {
    throw this.error;
  }

  override get = this.fail;
  override set = this.fail;
  override call = this.fail;
  override items = this.fail;
  override isTrue = this.fail;
  override equals = this.fail;
  override text = this.fail;
}

export function attempt(block: Closure): Value {
  try {
    return block.run();
  } catch (error) {
    return new UnknownValue(error);
  }
}
