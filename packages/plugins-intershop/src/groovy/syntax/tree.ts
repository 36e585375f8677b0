import type { Source } from '../position';
import type { Value } from '../values';

export type Expression = { readonly line: number } & (
  | { readonly kind: 'literal'; readonly value: Value }
  | { readonly kind: 'template'; readonly parts: readonly Expression[] }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'list'; readonly items: readonly Expression[] }
  | { readonly kind: 'map'; readonly entries: readonly Entry[] }
  | { readonly kind: 'spread'; readonly value: Expression }
  | { readonly kind: 'closure'; readonly parameters: readonly Parameter[] | undefined; readonly body: Block }
  | { readonly kind: 'property'; readonly target: Expression; readonly name: Expression; readonly access: Access }
  | { readonly kind: 'index'; readonly target: Expression; readonly index: Expression }
  | Call
  | { readonly kind: 'new'; readonly type: string; readonly args: readonly Expression[] }
  | { readonly kind: 'unary'; readonly operator: string; readonly value: Expression }
  | { readonly kind: 'step'; readonly operator: string; readonly target: Expression; readonly isPrefix: boolean }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'as' | 'cast' | 'instanceof'; readonly value: Expression; readonly type: string }
  | { readonly kind: 'choice'; readonly test: Expression; readonly yes?: Expression; readonly no: Expression }
  | { readonly kind: 'assign'; readonly operator: string; readonly target: Expression; readonly value: Expression }
);

export type Access = '.' | '?.' | '*.' | '.&';

export interface Call {
  readonly kind: 'call';
  readonly target: Expression | undefined;
  readonly name: Expression;
  readonly args: readonly Expression[];
  readonly access: Access;
}

/** Without a key, it is `*: value`. */
export interface Entry {
  readonly key: Expression | undefined;
  readonly value: Expression;
}

export interface Parameter {
  readonly name: string;
  readonly type?: string;
  readonly initial?: Expression;
  readonly isRest?: boolean;
}

export type Block = readonly Statement[];

export interface Catch {
  readonly types: readonly string[];
  readonly name: string;
  readonly body: Block;
}

export interface Case {
  /** Missing for `default`. */
  readonly label: Expression | undefined;
  readonly body: Block;
}

export type Statement = { readonly line: number } & (
  | { readonly kind: 'expression' | 'throw'; readonly value: Expression }
  | { readonly kind: 'declare'; readonly variables: readonly Parameter[] }
  | { readonly kind: 'unpack'; readonly variables: readonly Parameter[]; readonly value: Expression }
  | { readonly kind: 'if'; readonly test: Expression; readonly yes: Block; readonly no: Block }
  | { readonly kind: 'each'; readonly variable: Parameter; readonly items: Expression; readonly body: Block }
  | {
      readonly kind: 'loop';
      readonly start: Block;
      readonly test: Expression | undefined;
      readonly steps: readonly Expression[];
      readonly body: Block;
    }
  | { readonly kind: 'switch'; readonly value: Expression; readonly cases: readonly Case[] }
  | { readonly kind: 'try'; readonly body: Block; readonly catches: readonly Catch[]; readonly last: Block }
  | { readonly kind: 'assert'; readonly test: Expression; readonly message: Expression | undefined }
  | { readonly kind: 'return'; readonly value: Expression | undefined }
  | { readonly kind: 'break' | 'continue' }
);

export interface Method {
  readonly name: string;
  readonly line: number;
  readonly type: string | undefined;
  readonly isStatic: boolean;
  readonly parameters: readonly Parameter[];
  readonly body: Block;
}

export interface ClassDeclaration {
  readonly name: string;
  readonly line: number;
  readonly parent: string | undefined;
  readonly interfaces: readonly string[];
  readonly fields: readonly (Parameter & { readonly isStatic: boolean })[];
  /** A constructor has the name of the class. */
  readonly methods: readonly Method[];
}

export interface Program {
  readonly source: Source;
  /** Qualified names by the name that the script uses. */
  readonly imports: ReadonlyMap<string, string>;
  readonly classes: readonly ClassDeclaration[];
  readonly methods: readonly Method[];
  readonly body: Block;
}
