type Properties = Readonly<Record<string, string | undefined>>;

const plainForms = new WeakMap<Properties, Properties>();

/** The `-P` of a run, with a note of which of them anything has read. */
export class GivenProperties {
  /** For scripts. */
  readonly values: Properties;
  private readonly read = new Set<string | symbol>();

  constructor(private readonly given: Properties) {
    const note = <Result>(name: string | symbol, result: Result): Result => {
      this.read.add(name);
      return result;
    };
    this.values = new Proxy(given, {
      get: (target, name) => note(name, Reflect.get(target, name)),
      has: (target, name) => note(name, Reflect.has(target, name)),
    });
    plainForms.set(this.values, given);
  }

  get unread(): string[] {
    return Object.keys(this.given).filter((name) => !this.read.has(name));
  }

  get isAnyRead(): boolean {
    return Object.keys(this.given).some((name) => this.read.has(name));
  }

  /** The names that scripts asked for and did not get. */
  get missed(): string[] {
    return [...this.read].filter((name): name is string => typeof name === 'string' && !(name in this.given));
  }
}

/** For code that passes all properties on, which is not yet reading them. */
export function withoutNoting(properties: Properties): Properties {
  return plainForms.get(properties) ?? properties;
}
