import type { Program, Statement } from '../groovy';
import { pluginKindOf } from './plugins';

type Expression = Extract<Statement, { kind: 'unpack' }>['value'];
type Block = readonly Statement[];

/** Which statements of a build script count. Most of a real one compiles and tests, and is far outside the subset. */
export interface Selection {
  /** The blocks and properties that are read. */
  readonly read: ReadonlySet<string>;
  /** Neither read nor listed. */
  readonly ignored?: ReadonlySet<string>;
  passOver(what: string, line: number): void;
}

/** Methods of the project that only rewritten statements call. No script can spell them. */
export const hooks = {
  attempt: '<attempt>',
  isKnown: '<isKnown>',
  isConf: '<isConf>',
  notation: '<notation>',
} as const;

/** Blocks that hold statements of the project in their turn. */
const projectBlocks = new Set(['allprojects', 'subprojects', 'afterEvaluate', 'project']);
/** A value that cannot be worked out is an error only where it is used. */
const deferredProperties = new Set(['ext', 'group', 'version']);

const literal = (value: string | number, line: number): Expression => ({ kind: 'literal', value, line });

function hook(name: string, line: number, ...args: Expression[]): Expression {
  return { kind: 'call', target: undefined, name: literal(name, line), args, access: '.', line };
}

function attempted(value: Expression): Expression {
  const { line } = value;
  return hook(hooks.attempt, line, {
    kind: 'closure',
    parameters: [],
    body: [{ kind: 'expression', value, line }],
    line,
  });
}

function textIn(node: Expression | undefined): string | undefined {
  return node?.kind === 'literal' && typeof node.value === 'string' ? node.value : undefined;
}

/** The names that lead to what an expression calls or assigns to, as `tasks`, `test`, `dependsOn`. */
function pathOf(node: Expression): string[] {
  if (node.kind === 'name') return node.name === 'project' ? [] : [node.name];
  if (node.kind === 'call' || node.kind === 'property')
    return [...(node.target ? pathOf(node.target) : []), textIn(node.name) ?? '…'];
  if (node.kind === 'assign' || node.kind === 'index' || node.kind === 'step') return pathOf(node.target);
  return node.kind === 'binary' ? pathOf(node.left) : ['…'];
}

function headOf(statement: Statement): string {
  return statement.kind === 'expression' ? (pathOf(statement.value)[0] ?? 'project') : statement.kind;
}

function statementsIn(node: unknown): Statement[] {
  if (typeof node !== 'object' || node === null || (node as Expression).kind === 'literal') return [];
  const own = (node as Statement).kind === 'expression' ? [node as Statement] : [];
  return [...own, ...Object.values(node).flatMap(statementsIn)];
}

/** The call with another body for its block, if it ends in one. */
function withBlock(statement: Statement, edit: (body: Block) => Block): Statement {
  if (statement.kind !== 'expression' || statement.value.kind !== 'call') return statement;
  const { value } = statement;
  const args = value.args.map((arg) => (arg.kind === 'closure' ? { ...arg, body: edit(arg.body) } : arg));
  return { ...statement, value: { ...value, args } };
}

function deferred(statement: Statement): Statement {
  if (statement.kind === 'declare') {
    const variables = statement.variables.map((one) =>
      one.initial ? { name: one.name, initial: attempted(one.initial) } : one,
    );
    return { ...statement, variables };
  }
  if (statement.kind !== 'expression') return statement;
  const { value } = statement;
  if (value.kind !== 'assign' || value.operator) return withBlock(statement, (body) => body.map(deferred));
  return { ...statement, value: { ...value, value: attempted(value.value) } };
}

/** `a += b` as `a = a + b`. */
function spelledOut(statement: Statement, assignment: Expression & { kind: 'assign' }): Statement {
  const { operator, target: left, value: right, line } = assignment;
  if (!operator) return statement;
  const value: Expression = { kind: 'binary', operator, left, right, line };
  return { kind: 'expression', value: { ...assignment, operator: '', value }, line };
}

function guarded(statement: Statement, test: Expression): Statement {
  return { kind: 'if', test, yes: [statement], no: [], line: statement.line };
}

/** Only a dependency of one of the assembly's confs is a member. */
function ofAssemblyConf(statement: Statement): Statement {
  const { line } = statement;
  if (statement.kind === 'if')
    return { ...statement, yes: statement.yes.map(ofAssemblyConf), no: statement.no.map(ofAssemblyConf) };
  if (statement.kind !== 'expression' || statement.value.kind !== 'call') return deferred(statement);
  const head = headOf(statement);
  const conf = head === 'add' ? statement.value.args[0] : statement.value.target ? undefined : statement.value.name;
  return guarded(statement, hook(hooks.isConf, line, conf ?? literal(head, line)));
}

/** The id or the class that `apply plugin: …` or an entry of `plugins` names. */
function pluginIn(statement: Statement): string | undefined {
  let call = statement.kind === 'expression' ? statement.value : undefined;
  while (call?.kind === 'call' && call.target?.kind === 'call') call = call.target;
  const [first] = call?.kind === 'call' ? call.args : [];
  const entries = first?.kind === 'map' && first.entries.length === 1 ? first.entries : [];
  const value = headOf(statement) === 'id' ? first : entries.find(({ key }) => textIn(key) === 'plugin')?.value;
  const path = value?.kind === 'name' || value?.kind === 'property' ? pathOf(value) : [];
  return /^[A-Z]/.test(path.at(-1) ?? '') ? path.join('.') : textIn(value);
}

function applying(plugin: string, line: number): Statement {
  const entries = [{ key: literal('plugin', line), value: literal(plugin, line) }];
  return { kind: 'expression', value: hook('apply', line, { kind: 'map', entries, line }), line };
}

function blockOf(statement: Statement): Block {
  const last = statement.kind === 'expression' && statement.value.kind === 'call' && statement.value.args.at(-1);
  return last && last.kind === 'closure' ? last.body : [];
}

/** Of `configurations.all`, the excludes and the forced versions reach the assembly. */
function rulesIn(block: Block, passOver: Selection['passOver']): Statement[] {
  return block.flatMap((statement) => {
    const path = statement.kind === 'expression' ? pathOf(statement.value).join('.') : statement.kind;
    if (/^(it\.)?(exclude|(resolutionStrategy\.)?force)$/.test(path)) return statement;
    if (/^((configurations\.)?all|configurations|resolutionStrategy)$/.test(path) && blockOf(statement).length > 0)
      return withBlock(statement, (body) => rulesIn(body, passOver));
    passOver(path.startsWith('configurations') ? path : `configurations: ${path}`, statement.line);
    return [];
  });
}

class Selector {
  /** The script's variables and extra properties, which later statements may change. */
  private readonly variables = new Set<string>();
  /** What a call of each name runs: the script's methods, and the closures that it keeps. */
  private readonly routines: { readonly name: string; readonly body: unknown }[];

  constructor(
    program: Program,
    private readonly selection: Selection,
  ) {
    this.routines = [...program.methods];
  }

  select(block: Block, passOver = this.selection.passOver): Statement[] {
    const hasPlugins = (statement: Statement): boolean =>
      headOf(statement) === 'plugins' && blockOf(statement).every((inner) => headOf(inner) === 'id');
    const statements = block.flatMap((one) => (hasPlugins(one) && blockOf(one).length > 0 ? blockOf(one) : one));
    return statements.flatMap((statement) => {
      const plugin = /^(apply|id)$/.test(headOf(statement)) && this.selection.read.has('apply') && pluginIn(statement);
      if (plugin && pluginKindOf(plugin)) return applying(plugin, statement.line);
      if (headOf(statement) === 'configurations' && this.selection.read.has('configurations'))
        return rulesIn([statement], passOver);
      const kept = plugin ? undefined : this.keep(statement, passOver);
      if (!kept && !this.selection.ignored?.has(headOf(statement))) passOver(this.describe(statement), statement.line);
      return kept ?? [];
    });
  }

  private describe(statement: Statement): string {
    const head = headOf(statement);
    const args = statement.kind === 'expression' && statement.value.kind === 'call' ? statement.value.args : [];
    const first = args.find(({ kind }) => kind !== 'map');
    if (head === 'apply' || head === 'id') return pluginIn(statement) ? `the plugin ${pluginIn(statement)}` : head;
    if (head === 'task' && first) return `task ${textIn(first) ?? pathOf(first)[0]}`;
    return { each: 'for', loop: 'a loop', '…': 'a statement' }[head] ?? head;
  }

  private keep(statement: Statement, passOver: Selection['passOver']): Statement | undefined {
    if (statement.kind === 'declare' || statement.kind === 'unpack') {
      for (const { name, initial } of statement.variables) this.declare(name, initial);
      return deferred(statement);
    }
    if (statement.kind === 'expression') return this.keepExpression(statement, passOver);
    if (statement.kind === 'if') {
      const skipped: Parameters<typeof passOver>[] = [];
      const [yes = [], no = []] = [statement.yes, statement.no].map((body) =>
        this.select(body, (...one) => skipped.push(one)),
      );
      if ([...yes, ...no].every(({ kind }) => kind === 'declare' || kind === 'throw')) return undefined;
      for (const one of skipped) passOver(...one);
      return { ...statement, yes, no };
    }
    return statement.kind === 'return' || statement.kind === 'throw' || this.hasEffect(statement)
      ? statement
      : undefined;
  }

  private declare(name: string, value: Expression | undefined): void {
    this.variables.add(name);
    if (value?.kind === 'closure') this.routines.push({ name, body: value.body });
  }

  private keepExpression(statement: Statement, passOver: Selection['passOver']): Statement | undefined {
    const head = headOf(statement);
    const { line } = statement;
    if (this.variables.has(head)) {
      if (!this.hasEffect(statement)) return undefined;
      if (
        statement.kind === 'expression' &&
        statement.value.kind === 'assign' &&
        statement.value.target.kind === 'name'
      )
        return deferred(spelledOut(statement, statement.value));
      // A change to an unknown value leaves it unknown.
      const isOnlyChange = !statementsIn(statement).some((inner) => inner !== statement && this.hasEffect(inner));
      const isKnown = hook(hooks.isKnown, line, attempted({ kind: 'name', name: head, line }));
      return isOnlyChange ? guarded(statement, isKnown) : statement;
    }
    if (!this.selection.read.has(head)) {
      const isTask = /^tasks?$/.test(head) || this.selection.ignored?.has(head);
      // In a plugin's block, `ext` is that plugin's own.
      const isBlock =
        statement.kind === 'expression' && pathOf(statement.value).length === 1 && blockOf(statement).length > 0;
      return !isTask && this.hasEffect(statement, !isBlock) ? statement : undefined;
    }
    if (head === 'ext') {
      for (const inner of statementsIn(statement)) {
        if (inner.kind !== 'expression' || inner.value.kind !== 'assign') continue;
        const name = pathOf(inner.value).find((one) => one !== 'ext');
        if (name) this.declare(name, inner.value.value);
      }
    }
    if (deferredProperties.has(head)) return deferred(statement);
    if (head === 'dependencies') return withBlock(statement, (body) => body.map(ofAssemblyConf));
    if (head === 'repositories') {
      const isNamed = (inner: Statement): boolean =>
        /^(mavenCentral|jcenter|google|gradlePluginPortal)$/.test(headOf(inner));
      for (const inner of blockOf(statement).filter(isNamed)) passOver(`${headOf(inner)}()`, inner.line);
      return withBlock(statement, (body) => body.filter((inner) => !isNamed(inner)));
    }
    if (head === 'versionRecommendation') {
      return withBlock(statement, (body) => {
        for (const inner of body) if (headOf(inner) !== 'provider') passOver(`${head}.${headOf(inner)}`, inner.line);
        return body.filter((inner) => headOf(inner) === 'provider');
      });
    }
    if (!projectBlocks.has(head)) return statement;
    const path = statement.kind === 'expression' ? pathOf(statement.value) : [];
    if (path.length === 1) return withBlock(statement, (body) => this.select(body, passOver));
    return this.selection.read.has(path[1] ?? '') || this.hasEffect(statement) ? statement : undefined;
  }

  /** Whether something within configures the assembly or changes a variable. Passing over that would be a guess. */
  private hasEffect(node: unknown, countsExt = true, visited = new Set<unknown>()): boolean {
    return statementsIn(node).some((inner) => {
      const head = headOf(inner);
      const isOwnBlock =
        (head === 'ext' ? countsExt : /^(assembly(Build)?|include)$/.test(head)) && this.selection.read.has(head);
      const isChange =
        inner.kind === 'expression' &&
        this.variables.has(head) &&
        (inner.value.kind !== 'call' ||
          /^(add|put|remove|retain|clear|sort|unique)/.test(pathOf(inner.value).at(-1) ?? ''));
      const methods = this.routines.filter((method) => method.name === head && !visited.has(method));
      for (const method of methods) visited.add(method);
      return isOwnBlock || isChange || methods.some(({ body }) => this.hasEffect(body, true, visited));
    });
  }
}

/** The script without what it passes over. */
export function selectStatements(program: Program, selection: Selection): Program {
  const body = new Selector(program, selection).select(program.body);
  // These come last, when all of the assembly's confs are known.
  const isLate = (statement: Statement): boolean => headOf(statement) === 'dependencies';
  return { ...program, body: [...body.filter((statement) => !isLate(statement)), ...body.filter(isLate)] };
}
