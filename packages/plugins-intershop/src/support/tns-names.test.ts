import fc from 'fast-check';
import { withTnsEntry } from './tns-names';

const entry = 'IS.world =\n  (NEW)';

test.each([
  ['', `${entry}\n`],
  ['A = (X)', `A = (X)\n${entry}\n`],
  ['is.WORLD=\n (D = # old :)\n  (S = "a)b"))\nB = (Y)\n', `${entry}\nB = (Y)\n`],
  [
    '# IS.world = (X)\nISxworld = (X)\nIS.world2 = (X)\n',
    `# IS.world = (X)\nISxworld = (X)\nIS.world2 = (X)\n${entry}\n`,
  ],
  ['A = (X)\r\nIS.world = (OLD)\r\n', 'A = (X)\r\nIS.world =\r\n  (NEW)\r\n'],
])('%j', (text, expected) => {
  expect(withTnsEntry(text, 'IS.world', ['(NEW)'])).toBe(expected);
});

test('other entries stay, and a second edit changes nothing', () => {
  const others = fc
    .array(fc.constantFrom('A = (X = (Y))\n', '# (\n', '\n', 'B =\n  (Z)\n'))
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(others, others, (before, after) => {
      const edited = withTnsEntry(`${before}IS.world = (D = (A)(B))\n${after}`, 'IS.world', ['(NEW)']);
      expect(edited).toBe(`${before}${entry}\n${after}`);
      expect(withTnsEntry(edited, 'IS.world', ['(NEW)'])).toBe(edited);
    }),
    { seed: 1 },
  );
});
