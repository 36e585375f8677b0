import type { Expression, Program } from '../groovy';

type Call = Expression & { kind: 'call' };

/** `task a`, `task a(…) { … }` and `task a << { … }`, whose names Gradle's compiler turns into texts. */
function rewritten(call: Call): Expression {
  const [first] = call.args;
  const { line } = call;
  if (first?.kind === 'name') return { ...call, args: [{ kind: 'literal', value: first.name, line }] };
  if (first?.kind === 'call' && !first.target) return { ...call, args: [first.name, ...first.args] };
  if (first?.kind === 'binary' && first.operator === '<<')
    return { ...first, left: rewritten({ ...call, args: [first.left] }) };
  return call;
}

function isTaskCall(node: Partial<Call>): node is Call {
  const { kind, name, target, args } = node;
  return kind === 'call' && !target && name?.kind === 'literal' && name.value === 'task' && args?.length === 1;
}

function visit(node: unknown): unknown {
  if (Array.isArray(node)) return node.map(visit);
  if (typeof node !== 'object' || node === null || (node as Expression).kind === 'literal') return node;
  const copy = Object.fromEntries(Object.entries(node).map(([key, part]) => [key, visit(part)]));
  return isTaskCall(copy) ? rewritten(copy) : copy;
}

export function withTaskNames(program: Program): Program {
  return { ...program, body: visit(program.body) as Program['body'] };
}
