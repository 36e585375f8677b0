import fc from 'fast-check';
import { SecretSearch } from './search';

test('finds each of many secrets with common starts, as a search for one at a time does', () => {
  const word = (most) =>
    fc.array(fc.constantFrom(...'ab1'), { minLength: 1, maxLength: most }).map((some) => some.join(''));
  const property = fc.property(fc.uniqueArray(word(5), { maxLength: 12 }), word(40), (secrets, text) => {
    const found = new SecretSearch(secrets).find(text).map(({ secret, span }) => `${secret} ${span}`);
    const expected = secrets.flatMap((secret) =>
      [...text.matchAll(new RegExp(secret, 'g'))].map(({ index }) => `${secret} ${index},${index + secret.length}`),
    );
    expect(found.sort()).toEqual(expected.sort());
  });
  fc.assert(property, { seed: 6, numRuns: 300 });
});

test('a long row of backslashes, which can be read in very many ways, ends', () => {
  const secret = `a${'\\'.repeat(60)}z`;
  expect(new SecretSearch([secret]).find(`a${'\\'.repeat(200)}y a${'\\'.repeat(120)}z`)).toHaveLength(1);
});
