import fc from 'fast-check';
import { compileAntPattern } from './ant-pattern';
import { compileSelection } from './selection';
import { SelectionIndex } from './selection-index';

test.each([
  ['conf\\*.xml', 'conf/a.xml', true],
  ['./conf//a.xml', 'conf/a.xml', true],
  ['conf/', 'conf', true],
  ['conf/', 'config/a', false],
  ['*.xml', 'conf/a.xml', false],
  ['**/*.XML', 'a.xml', false],
  ['**/*', 'a\nb/c', true],
  [`${'*a'.repeat(30)}*b*`, 'a'.repeat(200), false],
  [`${'**/a/'.repeat(30)}b/*`, `${'a/'.repeat(200)}c`, false],
])('pattern %#', (pattern, path, expected) => {
  expect(compileAntPattern(pattern)(path)).toBe(expected);
});

test('an exclude beats an include, and no include means everything', () => {
  const paths = ['a.xml', 'b.xml', 'c.txt'];
  const exclude = (path) => path.startsWith('b');
  expect(paths.filter(compileSelection({ include: ['*.xml'], exclude }))).toEqual(['a.xml']);
  expect(paths.filter(compileSelection({ include: [], exclude }))).toEqual(['a.xml', 'c.txt']);
});

test('the index agrees with a loop over all selections, also between additions', () => {
  const joined = (parts, maxLength) =>
    fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength }).map((names) => names.join('/'));
  const pattern = fc.oneof(
    { weight: 9, arbitrary: joined(['a', 'b', 'a.x', '*', '**', '**', '*.x', 'a*', '?', '*b', ''], 4) },
    { weight: 1, arbitrary: fc.constant((path) => path.length % 2 === 0) },
  );
  const patterns = fc.oneof(fc.constant(undefined), pattern, fc.array(pattern, { maxLength: 3 }));
  const step = fc.record({
    dir: fc.constantFrom('/', '/a', '/a/', '/a/b', '/ab'),
    selection: fc.record({ include: patterns, exclude: fc.oneof(fc.constant(undefined), pattern) }),
    paths: fc.array(joined(['a', 'b', 'ab', 'a.x', 'b.x'], 5), { minLength: 5 }),
  });
  const agrees = fc.property(fc.array(step), (steps) => {
    const index = new SelectionIndex();
    const added = [];
    for (const { dir, selection, paths } of steps) {
      index.add(dir, selection, added.length);
      added.push({ base: dir.replace(/\/?$/, '/'), selects: compileSelection(selection) });
      for (const path of paths.map((relative) => `/${relative}`)) {
        const expected = added.flatMap(({ base, selects }, value) =>
          path.startsWith(base) && selects(path.slice(base.length)) ? [value] : [],
        );
        expect(index.match(path)).toEqual(expected);
      }
    }
  });
  fc.assert(agrees, { seed: 1, numRuns: 200 });
});
