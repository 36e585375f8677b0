import type { Variables } from '../api/variables';
import { type Problem, throwProblems } from '../support/error';
import { isSecret, registerSecret } from '../support/secrets/registry';
import { shellWord } from '../support/shell-word';
import { suggest } from '../support/suggest';
import { builtInOrigin } from './built-in-variables';
import { ciphertextPrefix } from './keys/ciphertext-prefix';
import { type Definition, isSecretDefinition } from './layers';
import { defaultSyntax, type Part, type Placeholder, parsePlaceholders } from './placeholders';

export interface Value {
  readonly text: string;
  readonly isSecret: boolean;
  /** Why it has no value. `text` means nothing then. */
  readonly problems: readonly Problem[];
}

/** Replaces the ciphertexts in a text. `what` names it in errors. */
export type Decrypt = (text: string, what: string) => string;

const longestValue = 2 ** 20;
const deepestReference = 100;
const mostSuggestions = 50;

function plain(text: string): Value {
  return { text, isSecret: false, problems: [] };
}

function failed(code: string, message: string, hint: string): Value {
  return { ...plain(''), problems: [{ code, message, hint }] };
}

/** Works out values on demand, so that only the secrets in use are decrypted. */
export class Resolver implements Variables {
  private readonly values = new Map<string, Value>();
  private readonly open: string[] = [];
  private readonly hints = new Map<string, string>();

  constructor(
    /** For each name, the winning definition last. */
    readonly definitions: ReadonlyMap<string, readonly Definition[]>,
    private readonly decrypt: Decrypt,
    private readonly onRead?: (name: string) => void,
  ) {}

  get names(): string[] {
    return [...this.definitions].flatMap(([name, all]) => (all.at(-1)?.origin === builtInOrigin ? [] : name)).sort();
  }

  has(name: string): boolean {
    this.onRead?.(name);
    return this.definitions.has(name);
  }

  get(name: string, fallback?: string): string {
    if (fallback !== undefined && !this.has(name)) return fallback;
    const { text, problems } = this.valueOf(name) ?? this.missing(name, `The variable '${name}' is not set.`);
    throwProblems(problems);
    return text;
  }

  valueOf(name: string): Value | undefined {
    this.onRead?.(name);
    const definition = this.definitions.get(name)?.at(-1);
    const known = this.values.get(name);
    if (known || !definition) return known;
    if (this.open.includes(name)) return this.cycle(name);
    if (this.open.length >= deepestReference) {
      const message = `The variable '${this.open[0]}' goes through more than ${deepestReference} others.`;
      return failed('LIMIT_EXCEEDED', message, 'Shorten the chain of references.');
    }
    this.open.push(name);
    try {
      const value = this.evaluate(name, definition);
      if (value.isSecret && value.problems.length === 0) registerSecret(value.text);
      this.values.set(name, value);
      return value;
    } finally {
      this.open.pop();
    }
  }

  /** As in a shell, the default also stands in for an empty value. `where` opens the message about a missing one. */
  fill({ name, fallback }: Placeholder, where: () => string): Value {
    const value = this.valueOf(name);
    if (fallback && (!value || (value.text === '' && value.problems.length === 0))) return this.join(fallback, where);
    return value ?? this.missing(name, `${where()} the variable '${name}', which is not set.`);
  }

  private evaluate(name: string, definition: Definition): Value {
    const { value, origin, isLiteral } = definition;
    const what = `'${name}' (${origin})`;
    const written = isLiteral || isSecret(value) ? [value] : parsePlaceholders(value, defaultSyntax);
    // Decrypted last, so that a `${` in a password is never taken for a placeholder.
    const result = this.join(written, () => `${what} uses`);
    if (definition.isSecret && result.problems.length > 0) {
      const message = `${what} is a secret, and a placeholder in it cannot be filled in.`;
      return failed('VARIABLE_MISSING', message, 'Set the variable that it names. If it is plain text, double its $.');
    }
    const isEncrypted = result.problems.length === 0 && value.includes(ciphertextPrefix);
    return {
      text: isEncrypted ? this.decrypt(result.text, `the variable ${what}`) : result.text,
      isSecret: result.isSecret || isSecretDefinition(definition),
      problems: result.problems,
    };
  }

  private join(parts: readonly Part[], where: () => string): Value {
    const values = parts.map((part) => (typeof part === 'string' ? plain(part) : this.fill(part, where)));
    if (values.reduce((length, { text }) => length + text.length, 0) > longestValue) {
      const message = `${where()} more than ${longestValue} characters, the limit for a value.`;
      return failed('LIMIT_EXCEEDED', message, 'Deploy so large a text as a file.');
    }
    return {
      text: values.map(({ text }) => text).join(''),
      isSecret: values.some((value) => value.isSecret),
      problems: [...new Set(values.flatMap(({ problems }) => problems))],
    };
  }

  private missing(name: string, message: string): Value {
    const hint = this.hints.get(name) ?? this.hintFor(name);
    this.hints.set(name, hint);
    return failed('VARIABLE_MISSING', message, hint);
  }

  private hintFor(name: string): string {
    if (name === 'stowline.environment') return 'Choose an environment with --environment, or give it a default.';
    const hint = `Set it in a layer of 'variables' or with -P ${shellWord(name)}=…, or give it a default.`;
    // A suggestion compares the name with every other.
    if (this.hints.size >= mostSuggestions) return hint;
    const known = name.startsWith('stowline.') ? [...this.definitions.keys()] : this.names;
    return known.length > 0 ? `${hint} ${suggest(name, known)}` : hint;
  }

  private cycle(name: string): Value {
    const names = this.open.slice(this.open.indexOf(name));
    const origins = names.map((member) => `${member} in ${this.definitions.get(member)?.at(-1)?.origin}`);
    const message = `Variables refer to each other: ${[...names, name].join(' -> ')} (${origins.join(', ')}).`;
    return failed('VARIABLE_CYCLE', message, 'Give one of them a value that does not use the others.');
  }
}
