import type { ContentFilter } from '../api/content-filter';
import type { XmlContentOptions, XmlDocument } from '../api/filter-options';
import { decodeText, decodeXml } from '../formats/text';
import { isStowlineError, type Problem, throwProblems } from '../support/error';
import { checkOptional, invalidOption, readChanges, readValues } from './options';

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

  return async ({ path: file, bytes, limits }) => {
    const { openXml } = await import('../formats/xml/document');
    const decoded = await (encoding === undefined ? decodeXml(bytes, file) : decodeText(bytes, { file, encoding }));
    const xml = openXml(decoded.text, { file, maxDepth: limits.xmlDepth, namespaces, canEncode: decoded.canEncode });
    setAll(xml.document, changes);
    await options.withXml?.(xml.document);
    const text = xml.write();
    return text === decoded.text ? undefined : decoded.encode(text);
  };
}

function setAll(document: XmlDocument, changes: ReadonlyMap<string, string | null>): void {
  const problems: Problem[] = [];
  for (const [path, value] of changes) {
    try {
      document.set(path, value);
    } catch (error) {
      if (!isStowlineError(error)) throw error;
      problems.push(...error.problems);
    }
  }
  throwProblems(problems);
}
