import { read } from '../docs/pages';
import { Reader } from '../docs/reader';
import { launcher, underWine } from './wine';

underWine.test('the getting-started page runs on Windows as written', () => {
  expect.hasAssertions();
  new Reader(launcher).follow(read('docs/getting-started.md'));
});
