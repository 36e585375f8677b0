import { Closure, flatten, type GroovyObject, textOf, type Value } from '../../groovy';
import type { Members } from '../dsl-object';

export type Pattern = string | Closure;

/** Gradle's `PatternFilterable`. */
export interface PatternSet {
  includes: Pattern[];
  excludes: Pattern[];
}

function patternsOf(values: Value[]): Pattern[] {
  return flatten(values).map((value) => (value instanceof Closure ? value : textOf(value)));
}

export const patternMembers: Members<PatternSet & GroovyObject> = {
  get: { includes: (self) => self.includes, excludes: (self) => self.excludes },
  set: {
    includes: (self, value) => Object.assign(self, { includes: patternsOf([value]) }),
    excludes: (self, value) => Object.assign(self, { excludes: patternsOf([value]) }),
  },
  methods: {
    'include(any, any...)': (self, ...added: Value[]) =>
      Object.assign(self, { includes: [...self.includes, ...patternsOf(added)] }),
    'exclude(any, any...)': (self, ...added: Value[]) =>
      Object.assign(self, { excludes: [...self.excludes, ...patternsOf(added)] }),
  },
};
