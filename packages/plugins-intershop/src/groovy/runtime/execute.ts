import { checkSize, isTrue, itemsOf, textOf } from '../basics';
import { GroovyException, Thrown, thrown } from '../exceptions';
import { isCase, isInstance, simpleName } from '../library/types';
import { running, unsupported } from '../position';
import type { Block, Statement } from '../syntax/tree';
import { GroovyObject, typeNameOf, type Value } from '../values';
import { missingProperties } from './dispatch';
import { classNamed, evaluate } from './evaluate';
import type { Scope } from './scope';

type Node<Kind> = Statement & { kind: Kind };

/** Leaves the blocks around it. */
class Jump {
  constructor(
    readonly kind: 'break' | 'continue' | 'return',
    readonly value: Value = null,
  ) {}
}

/** A block's value is that of its last statement. */
type Outcome = Value | Jump;

function executeLeniently(statement: Statement, scope: Scope): Outcome {
  try {
    return execute(statement, scope);
  } catch (error) {
    if ((error as { code?: string }).code === 'LIMIT_EXCEEDED' || error instanceof RangeError) throw error;
    scope.frame.unit.host.onSkip?.(error);
    return null;
  }
}

function executeAll(block: Block, scope: Scope): Outcome {
  const run = scope.frame.unit.host.isLenient ? executeLeniently : execute;
  let outcome: Outcome = null;
  for (const statement of block) {
    outcome = run(statement, scope);
    if (outcome instanceof Jump) break;
  }
  return outcome;
}

/** `next` gives the scope of each round, or nothing when the loop is over. */
function repeat(body: Block, next: (round: number) => Scope | undefined): Outcome {
  for (let round = 0; ; round++) {
    checkSize(round);
    const scope = next(round);
    const outcome = scope ? executeAll(body, scope) : new Jump('break');
    if (outcome instanceof Jump && outcome.kind !== 'continue') return outcome.kind === 'break' ? null : outcome;
  }
}

function each({ variable, items, body }: Node<'each'>, scope: Scope): Outcome {
  const values = itemsOf(evaluate(items, scope));
  const { length } = values;
  // As in Groovy 2, the closures made in the loop share one variable.
  const outer = scope.inner();
  const current = outer.declare(variable, undefined);
  return repeat(body, (round) => {
    if (values.length !== length) throw unsupported('The list changes while the script goes through it.');
    if (round >= length) return undefined;
    current.value = values[round] ?? null;
    return outer.inner();
  });
}

function loop({ start, test, steps, body }: Node<'loop'>, scope: Scope): Outcome {
  const outer = scope.inner();
  executeAll(start, outer);
  return repeat(body, (round) => {
    if (round > 0) for (const step of steps) evaluate(step, outer);
    return !test || isTrue(evaluate(test, outer)) ? outer.inner() : undefined;
  });
}

function choose({ value, cases }: Node<'switch'>, scope: Scope): Outcome {
  const subject = evaluate(value, scope);
  const matching = cases.findIndex(({ label }) => label && isCase(evaluate(label, scope), subject));
  const first = matching < 0 ? cases.findIndex(({ label }) => !label) : matching;
  const inner = scope.inner();
  let last: Value = null;
  for (const statement of first < 0 ? [] : cases.slice(first).flatMap(({ body }) => body)) {
    const outcome = executeAll([statement], inner);
    if (outcome instanceof Jump) return outcome.kind === 'break' ? last : outcome;
    last = outcome;
  }
  return last;
}

function recover(error: unknown, { catches }: Node<'try'>, scope: Scope): Outcome {
  const isMissing = missingProperties.has(error as object);
  if (!(error instanceof Thrown) && !isMissing) throw error;
  const exception =
    error instanceof Thrown
      ? error.exception
      : new GroovyException('MissingPropertyException', (error as Error).message);
  const handler = catches.find(({ types }) =>
    types.some((type) =>
      isMissing ? simpleName(type) === exception.typeName : isInstance(exception, classNamed(type, scope).name),
    ),
  );
  if (!handler) throw error;
  const inner = scope.inner();
  inner.declare(handler, exception);
  return executeAll(handler.body, inner);
}

function attempt(node: Node<'try'>, scope: Scope): Outcome {
  let outcome: Outcome;
  try {
    try {
      outcome = executeAll(node.body, scope.inner());
    } catch (error) {
      outcome = recover(error, node, scope);
    }
  } catch (error) {
    const last = error instanceof Thrown ? executeAll(node.last, scope.inner()) : null;
    if (last instanceof Jump) return last;
    throw error;
  }
  const last = executeAll(node.last, scope.inner());
  return last instanceof Jump ? last : outcome;
}

function execute(node: Statement, scope: Scope): Outcome {
  running.line = node.line;
  switch (node.kind) {
    case 'expression':
      return evaluate(node.value, scope);
    case 'declare':
      return node.variables.reduce<Value>(
        (_, variable) => scope.declare(variable, variable.initial && evaluate(variable.initial, scope)).value,
        null,
      );
    case 'unpack': {
      const values = itemsOf(evaluate(node.value, scope));
      for (const [index, variable] of node.variables.entries()) scope.declare(variable, values[index]);
      return values;
    }
    case 'if':
      return executeAll(isTrue(evaluate(node.test, scope)) ? node.yes : node.no, scope.inner());
    case 'each':
      return each(node, scope);
    case 'loop':
      return loop(node, scope);
    case 'switch':
      return choose(node, scope);
    case 'try':
      return attempt(node, scope);
    case 'assert':
      if (isTrue(evaluate(node.test, scope))) return null;
      throw thrown('AssertionError', node.message ? textOf(evaluate(node.message, scope)) : 'The assertion is false.');
    case 'throw': {
      const value = evaluate(node.value, scope);
      if (value instanceof GroovyObject && isInstance(value, 'Throwable')) throw new Thrown(value);
      throw unsupported(`A ${typeNameOf(value)} cannot be thrown.`);
    }
    case 'return':
      return new Jump('return', node.value ? evaluate(node.value, scope) : null);
    default:
      return new Jump(node.kind);
  }
}

export function runBody(body: Block, scope: Scope): Value {
  const outcome = executeAll(body, scope);
  if (!(outcome instanceof Jump)) return outcome;
  if (outcome.kind === 'return') return outcome.value;
  throw unsupported(`'${outcome.kind}' stands outside a loop.`);
}
