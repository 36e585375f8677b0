import { unescape as decodeLeniently } from 'node:querystring';
import { decodeEntities } from '../xml';

/** The names that an index page links to directly inside `folder`, a URL that ends in a slash. */
export function namesInListing(html: string, folder: string): string[] {
  const inside = decodeLeniently(new URL(folder).pathname);
  const names = new Set<string>();
  for (const [, double, single, bare] of html.matchAll(/\shref\s*=\s*(?:"([^"<]*)"|'([^'<]*)'|([^\s"'<>]+))/gi)) {
    const link = decodeEntities(double ?? single ?? bare ?? '');
    // Behind a reverse proxy the links may name another host, so only the path counts.
    const path = URL.canParse(link, folder) ? decodeLeniently(new URL(link, folder).pathname) : '';
    const name = path.startsWith(inside) ? path.slice(inside.length).replace(/\/$/, '') : '';
    if (name !== '' && name !== '..' && !/[/\\]/.test(name)) names.add(name);
  }
  return [...names];
}
