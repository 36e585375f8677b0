import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { splitWords } from '../inventory/split-words';
import { hostWord } from '../release/host-word';

const unit = fc.constantFrom(...'a \t\n\'"\\$`*;&|<(#!~é');
const words = fc.sample(fc.string({ unit, minLength: 1 }), { seed: 1, numRuns: 500 });

test('sh reads a quoted word back as it was, but for a leading ~/', () => {
  const script = `printf '%s\\0' ${[...words, '~/a b'].map(hostWord).join(' ')}`;
  const printed = execFileSync('sh', ['-c', script], { encoding: 'utf8', env: { HOME: '/home' } });
  expect(printed.split('\0')).toEqual([...words, '/home/a b', '']);
});

test('a line is split as sh would', () => {
  expect(splitWords(words.map(hostWord).join(' '))).toEqual(words);
  expect(splitWords('-o ProxyCommand="ssh -W \\"%h\\" gate" a\\ b')).toEqual([
    '-o',
    'ProxyCommand=ssh -W "%h" gate',
    'a b',
  ]);
});
