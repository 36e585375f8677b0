import type { Declarations } from '../api/declarations';

const listNames = Symbol('listNames');

/** One getter for all: with one of its own, each of a run's thousands of containers would be a slow object in V8. */
const names: PropertyDescriptor = {
  enumerable: true,
  configurable: true,
  get(this: { [listNames](): string[] }): string[] {
    return this[listNames]();
  },
};

/** What scripts see of one kind of declaration: the members that all kinds have, and `methods`. */
export function namedContainer<Methods extends object>(
  methods: Methods,
  common: Omit<Declarations, 'names'> & { names(): string[] },
): Declarations & Methods {
  const container = Object.assign(methods, { has: common.has, remove: common.remove, [listNames]: common.names });
  return Object.defineProperty(container, 'names', names) as typeof container & Declarations;
}
