import { batchSizeOf, byHostType, nextBatch } from './batches';

test.each([
  [undefined, 2],
  [4, 4],
  ['100%', 8],
  ['49%', 3],
  ['1%', 1],
])('with a batch size of %j, eight hosts go %i at a time', (batchSize, expected) => {
  expect(batchSizeOf(8, { batchSize })).toBe(expected);
});

test.each([
  ['abcd', 3, 3, 'abc'],
  ['abcd', 3, 2, 'ab'],
  ['ABcd', 3, 1, 'ABc'],
  ['ABCD', 3, -1, 'ABC'],
  ['Abcd', 3, 0, 'A'],
  ['abcd', 3, -2, 'a'],
])('of %s (capitals are out of service), with a size of %i and room for %i, %s are next', (names, size, room, next) => {
  const hosts = [...names].map((name) => ({ name, isOut: name < 'a' }));
  expect(nextBatch(hosts, size, room).map(({ name }) => name)).toEqual([...next]);
});

test('host types that the order does not name come last', () => {
  const hosts = ['solr', undefined, 'db', 'solr', 'app'].map((hostType) => ({ hostType }));
  const groups = byHostType(hosts, ['app', 'unused', 'db']);
  expect(groups.map((group) => `${group.length} ${group[0].hostType}`)).toEqual([
    '1 app',
    '1 db',
    '2 solr',
    '1 undefined',
  ]);
});
