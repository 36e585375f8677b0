import { read } from '../docs/pages';
import { Reader } from '../docs/reader';
import { needs } from '../support/requirements';

/** The pages cut a plan's hash short. */
const withoutHashes = (text: string): string => text.replace(/\b[\da-f]{4}(?:…|[\da-f]{8,60})( *)/g, '<hash>');

class HashlessReader extends Reader {
  override type(command: string): string {
    return withoutHashes(super.type(command));
  }
}

needs('git').test('the pipeline runs as written, and prints what it shows', () => {
  expect.hasAssertions();
  const reader = new HashlessReader();
  reader.type('git config --global user.name ci && git config --global user.email ci@example.com');
  reader.follow(withoutHashes(read('docs/guides/approve.md')));
});

test('the takeover runs as written, and prints what it shows', () => {
  expect.hasAssertions();
  new Reader().follow(read('docs/guides/takeover.md'));
});
