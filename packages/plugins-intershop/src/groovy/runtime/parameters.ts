import { builtInTypes, coerce, isInstance, simpleName } from '../library/types';
import { at } from '../position';
import type { Method, Parameter } from '../syntax/tree';
import { GroovyObject, isMap, typeNameOf, type Value } from '../values';
import { type Frame, Scope } from './scope';

function accepts({ type }: Parameter, value: Value): boolean {
  if (type === undefined || value === null || isInstance(value, type)) return true;
  if (typeof value === 'number' && /^(long|Long|BigDecimal)$/.test(type)) return true;
  if (value instanceof GroovyObject && value.items) return true;
  if (isMap(value) && simpleName(type) === 'Properties') return true;
  return !builtInTypes.has(simpleName(type)) && (value instanceof GroovyObject || typeNameOf(value) === 'List');
}

/** The argument for each parameter, `undefined` where its default applies. Nothing if they do not fit. */
export function matchArguments(parameters: readonly Parameter[], given: Value[]): (Value | undefined)[] | undefined {
  const [first] = parameters;
  if (first && parameters.length === 1 && given.length === 1 && !first.type && !first.isRest) return given;
  const fixed = parameters.length - 1;
  const args =
    parameters.at(-1)?.isRest && given.length >= fixed ? [...given.slice(0, fixed), given.slice(fixed).flat()] : given;
  let spare = args.length - parameters.filter(({ initial }) => !initial).length;
  if (spare === -1 && parameters.length === 1) return [null];
  if (spare < 0 || args.length > parameters.length) return undefined;
  let next = 0;
  const values = parameters.map(({ initial }) => (initial && spare-- <= 0 ? undefined : args[next++]));
  return parameters.every((parameter, index) => accepts(parameter, values[index] ?? null)) ? values : undefined;
}

export function bind(scope: Scope, parameters: readonly Parameter[], values: readonly (Value | undefined)[]): Scope {
  let index = 0;
  for (const parameter of parameters) {
    const value = values[index++];
    const { initial } = parameter;
    scope.declare(parameter, value === undefined && initial ? scope.frame.unit.evaluate(initial, scope) : value);
  }
  return scope;
}

/** Of those that fit, the one with as many parameters as arguments and then with the most types. */
export function chooseMethod(methods: readonly Method[], name: string, args: Value[]): Method | undefined {
  if (methods.length === 0) return undefined;
  const rank = ({ parameters }: Method): number =>
    (parameters.length === args.length ? 100 : 0) + parameters.filter(({ type }) => type && type !== 'Object').length;
  return methods
    .filter((method) => method.name === name && matchArguments(method.parameters, args))
    .sort((a, b) => rank(b) - rank(a))[0];
}

export function runMethod({ parameters, body, type, line }: Method, args: Value[], frame: Frame): Value {
  return at({ source: frame.unit.source, line }, () => {
    const scope = bind(new Scope(frame), parameters, matchArguments(parameters, args) ?? []);
    return coerce(frame.unit.runBody(body, scope), type);
  });
}
