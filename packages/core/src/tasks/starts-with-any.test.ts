import fc from 'fast-check';
import { startsWithAny } from './starts-with-any';

test('it answers as trying each beginning does', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'b', '/'), maxLength: 4 });
  fc.assert(
    fc.property(fc.array(text, { maxLength: 6 }), text, (beginnings, one) => {
      expect(startsWithAny(beginnings)(one)).toBe(beginnings.some((beginning) => one.startsWith(beginning)));
    }),
    { seed: 21, numRuns: 500 },
  );
});
