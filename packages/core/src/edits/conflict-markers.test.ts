import fc from 'fast-check';
import { withMarkers } from './conflict-markers';

const marked = (base, local, next) =>
  Buffer.from(withMarkers({ base: Buffer.from(base), local: Buffer.from(local), next: Buffer.from(next) })).toString();

test('marks only what both sides changed, in the line endings of the file', () => {
  expect(marked('a\r\n-\r\nb\r\n-\r\nc', 'A\r\n-\r\nb\r\n-\r\nmine', 'a\r\n-\r\nB\r\n-\r\nnew')).toBe(
    'A\r\n-\r\nB\r\n-\r\n<<<<<<< mine\r\nmine\r\n=======\r\nnew\r\n>>>>>>> new\r\n',
  );
});

test('without a base, choosing one side at every marker gives that side', () => {
  const text = fc.array(fc.constantFrom('a\n', 'b\n', 'é\n', '\n')).map((lines) => lines.join(''));
  const conflict = /<{7} mine\n([^=]*)={7}\n([^>]*)>{7} new\n/g;
  const property = fc.property(text, text, (local, next) => {
    const merged = marked('', local, next);
    expect([merged.replace(conflict, '$1'), merged.replace(conflict, '$2')]).toEqual([local, next]);
  });
  fc.assert(property, { seed: 6 });
});
