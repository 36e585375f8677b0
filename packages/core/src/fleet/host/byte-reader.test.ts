import fc from 'fast-check';
import { ByteReader } from './byte-reader';
import { encodeRequest } from './protocol';

async function* chunksOf(bytes, size) {
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}

test('requests arrive whole or not at all, however the stream is divided and wherever it is cut', () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.string()), fc.integer({ min: 1, max: 99 }), fc.nat(400), async (keys, size, cut) => {
      const requests = keys.map((key) => ({ type: 'note', key }));
      const frames = requests.map(encodeRequest);
      const reader = new ByteReader(chunksOf(Buffer.concat(frames).subarray(0, cut), size));
      const read = [];
      for (let request = await reader.request(); request; request = await reader.request()) read.push(request);
      expect(read).toEqual(requests.filter((_, at) => Buffer.concat(frames.slice(0, at + 1)).length <= cut));
    }),
    { seed: 1 },
  ));
