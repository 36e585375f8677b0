import { deflateRawSync, inflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { inflateEntry } from './inflate-entry';

function outcomeOf(inflate) {
  try {
    return Buffer.from(inflate()).toString('hex');
  } catch (error) {
    return error.code;
  }
}

test('whole, damaged, cut and misdeclared entries in a row each end as with inflateRawSync', () => {
  const room = Buffer.alloc(4096);
  const entry = fc.record({
    text: fc.string({ unit: fc.constantFrom('a', 'b', 'abc '), maxLength: 300 }),
    flipped: fc.option(fc.nat(), { freq: 2 }),
    cut: fc.constantFrom(0, 0, 0, 1, 3),
    misdeclared: fc.constantFrom(0, 0, 0, 1, -1),
    hasRoom: fc.boolean(),
  });
  fc.assert(
    fc.property(entry, ({ text, flipped, cut, misdeclared, hasRoom }) => {
      const whole = deflateRawSync(text);
      if (flipped !== null) whole[flipped % whole.length] ^= 1 << (flipped % 8);
      const stored = whole.subarray(0, Math.max(1, whole.length - cut));
      const size = Math.max(0, text.length + misdeclared);
      expect(outcomeOf(() => inflateEntry(stored, size, hasRoom ? room : undefined))).toBe(
        outcomeOf(() => inflateRawSync(stored, { maxOutputLength: Math.max(size, 1) })),
      );
    }),
    { seed: 1, numRuns: 2000 },
  );
});
