import type { ContentFilter } from '../api/content-filter';
import type { XmlContentOptions } from '../api/filter-options';
import { decodeText, decodeXml } from '../formats/text';
import { forFormat } from './for-format';
import { checkOptional, invalidOption, readChanges, readValues, setAll } from './options';

const filter = 'xmlContent';

export function xmlContent(options: XmlContentOptions): ContentFilter {
  const { encoding } = options;
  const changes = readChanges(filter, 'set', options.set);
  const namespaces = readValues(filter, 'namespaces', options.namespaces ?? {});
  checkOptional(filter, 'withXml', options.withXml, 'function');
  checkOptional(filter, 'encoding', encoding, 'string');
  if (options.set === undefined && options.withXml === undefined) {
    throw invalidOption(filter, 'there is nothing to do', 'Give `set` or `withXml`.');
  }

  return forFormat(filter, 'XML', async ({ path: file, bytes, limits }) => {
    const { openXml } = await import('../formats/xml/document');
    const decoded = await (encoding === undefined ? decodeXml(bytes, file) : decodeText(bytes, { file, encoding }));
    const xml = openXml(decoded.text, {
      file,
      maxDepth: limits.xmlDepth,
      maxNodes: limits.documentNodes,
      namespaces,
      canEncode: decoded.canEncode,
    });
    setAll(changes, xml.document.set);
    await options.withXml?.(xml.document);
    const text = xml.write();
    return text === decoded.text ? undefined : decoded.encode(text);
  });
}
