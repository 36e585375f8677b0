import { statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryDirectory } from '../../../../test/support/temporary';
import { sha256 } from '../support/hash';
import { appendShippedCopies, readShippedCopies, writeShippedCopies } from './shipped-copies';

const copyOf = (text) => ({
  path: `/${text}`,
  content: sha256(text),
  rank: 0,
  isMasked: false,
  bytes: Buffer.from(text),
});

test('appended copies come first, and one that was cut short costs no other', () => {
  const state = temporaryDirectory();
  const texts = () => readShippedCopies(state).map(({ bytes }) => bytes.toString());
  writeShippedCopies(state, [copyOf('one\n'), copyOf('two')]);
  appendShippedCopies(state, [copyOf('three'), copyOf('four')]);
  expect(texts()).toEqual(['three', 'four', 'one\n', 'two']);
  const file = join(state, 'shipped');
  truncateSync(file, statSync(file).size - 1);
  expect(texts()).toEqual(['three', 'one\n', 'two']);
  truncateSync(file, statSync(file).size - 20);
  expect(texts()).toEqual(['one\n', 'two']);
});
