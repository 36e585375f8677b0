import type { VariableCondition } from '../api/variables';
import { hiddenText } from '../support/secrets/registry';
import { builtInVariables, type Directories } from './built-in-variables';
import { ciphertextPrefix } from './keys/ciphertext-prefix';
import { isSecretDefinition, type Layers, type Scope } from './layers';
import { Resolver } from './resolver';

export interface ListedDefinition {
  readonly origin: string;
  readonly when?: VariableCondition;
  /** As it was written. */
  readonly written: string;
}

export interface ListedVariable extends ListedDefinition {
  readonly name: string;
  /** Set where this component sees something else than the root. */
  readonly component?: string;
  /** Missing where there is a `problem`. */
  readonly value?: string;
  readonly secret: boolean;
  readonly problem?: string;
  /** The definitions that lost, the strongest first. */
  readonly overrides: readonly ListedDefinition[];
}

export interface ComparedVariable {
  readonly name: string;
  readonly component?: string;
  /** Two ciphertexts may hold the same text, so secrets that differ as written are `unknown`. */
  readonly state: 'same' | 'different' | 'unknown';
  readonly first?: ListedVariable;
  readonly second?: ListedVariable;
}

/** The variables of one scope. Nothing is decrypted, so no key ring is needed. */
class View {
  readonly resolver: Resolver;

  constructor(
    layers: Layers,
    readonly scope: Scope,
    directories: Directories,
  ) {
    this.resolver = new Resolver(layers.definitions(scope, directories), (text) => text);
  }

  listed(name: string): ListedVariable | undefined {
    const result = this.resolver.valueOf(name);
    const definitions = this.resolver.definitions.get(name) ?? [];
    // A plain value that a secret replaces, or that replaces one, is a password as well.
    const isHidden = definitions.some(isSecretDefinition);
    const [winner, ...overrides] = definitions
      .map(({ origin, when, value }) => ({ origin, when, written: isHidden ? hiddenText : value }))
      .reverse();
    if (!result || !winner) return undefined;
    const problem = result.problems.map(({ message }) => message).join(' ') || undefined;
    const value = problem ? undefined : result.isSecret ? hiddenText : result.text;
    return { name, component: this.scope.component, value, secret: result.isSecret, problem, ...winner, overrides };
  }

  /** Whether a component gets another value than the root, or from another layer. */
  departsFrom(root: View, name: string): boolean {
    const [own, common] = [this, root].map(({ resolver }) => resolver.definitions.get(name)?.at(-1)?.origin);
    return own !== common || this.resolver.valueOf(name)?.text !== root.resolver.valueOf(name)?.text;
  }
}

function namesOf(views: readonly View[]): string[] {
  return [...new Set(views.flatMap(({ resolver }) => resolver.names))].sort();
}

/** The root's view first, then that of each component with layers of its own; or one component's alone. */
async function viewsOf(layers: Layers, scopes: readonly Scope[], directories: Directories): Promise<View[][]> {
  for (const scope of scopes) await layers.prepare(scope);
  const chosen = scopes[0]?.component;
  const components = chosen ? [chosen] : [undefined, ...new Set(scopes.flatMap((scope) => layers.components(scope)))];
  return components.map((component) => scopes.map((scope) => new View(layers, { ...scope, component }, directories)));
}

/** For each name, the views that have something to say about it. */
function rowsOf(views: readonly View[][]): { name: string; sides: readonly View[] }[] {
  const [roots = []] = views;
  return namesOf(views.flat()).flatMap((name) =>
    views
      .filter((sides) =>
        sides.some((view, side) =>
          sides === roots ? view.resolver.has(name) : view.departsFrom(roots[side] as View, name),
        ),
      )
      .map((sides) => ({ name, sides })),
  );
}

export async function listVariables(layers: Layers, scope: Scope, directories: Directories): Promise<ListedVariable[]> {
  return rowsOf(await viewsOf(layers, [scope], directories)).flatMap(({ name, sides }) => sides[0]?.listed(name) ?? []);
}

export function listBuiltIn(scope: Scope, directories: Directories): ListedVariable[] {
  return builtInVariables(scope, directories).map(({ name, value, origin }) => ({
    name,
    value,
    origin,
    written: value,
    secret: false,
    overrides: [],
  }));
}

export async function compareVariables(
  layers: Layers,
  scopes: readonly [Scope, Scope],
  directories: Directories,
): Promise<ComparedVariable[]> {
  return rowsOf(await viewsOf(layers, scopes, directories)).map(({ name, sides }) => {
    const [first, second] = sides.map((view) => view.listed(name));
    const texts = sides.map(({ resolver }) => resolver.valueOf(name)?.text);
    const isSame = texts[0] === texts[1] && first?.problem === second?.problem;
    const isUnknown = first && second && texts.some((text) => text?.includes(ciphertextPrefix));
    const state = isSame ? 'same' : isUnknown ? 'unknown' : 'different';
    return { name, component: sides[0]?.scope.component, state, first, second };
  });
}
