import { batchesOf, byHostType } from './batches';

test.each([
  [{}, 'a! bc de fg h'],
  [{ canary: 2, batchSize: 4 }, 'ab! cdef gh'],
  [{ canary: 0, batchSize: '100%' }, 'abcdefgh'],
  [{ canary: 0, batchSize: '49%' }, 'abc def gh'],
  [{ canary: 9, batchSize: '1%' }, 'abcdefgh!'],
])('eight hosts under %j go as %s', (options, expected) => {
  const batches = batchesOf([...'abcdefgh'], 8, options);
  expect(batches.map(({ hosts, isCanary }) => hosts.join('') + (isCanary ? '!' : '')).join(' ')).toBe(expected);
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
