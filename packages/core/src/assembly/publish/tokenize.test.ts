import fc from 'fast-check';
import { tokenize } from './tokenize';

const texts = (code) => tokenize(code).flatMap(({ kind, text }) => (['string', 'prefix'].includes(kind) ? text : []));

test.each([
  ["a = 'x' // 'y'\n/* 'z' */ + \"it's\"", ['x', "it's"]],
  ["a = /['/]/.test('x') ? b / 2 : c('y') / 3", ['x', 'y']],
  ["`./a/$\x7bf({ b: `c` })}/'d'$\x7b'e'}` + 'f'", ['./a/', 'c', 'e', 'f']],
])('the strings of %s', (code, expected) => {
  expect(texts(code)).toEqual(expected);
});

test('a string is found after any other', () => {
  const noise = fc.string({ unit: fc.constantFrom(...'\'"`/*\\${}[] a') });
  fc.assert(
    fc.property(noise, (text) => {
      expect(texts(`f(${JSON.stringify(text)}, './conf')`)).toEqual([text, './conf']);
    }),
    { seed: 1 },
  );
});
