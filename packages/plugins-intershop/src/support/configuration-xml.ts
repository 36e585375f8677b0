import type { Deployment } from 'stowline';
import { clusterFile, only } from './edit-files';

/** Points the configuration framework's source whose file name holds `marker` at `fileName`, or adds such a source. */
export function redirectSource(
  d: Deployment,
  name: string,
  { marker, fileName, scope }: Readonly<Record<'marker' | 'fileName' | 'scope', string>>,
): void {
  d.filters.xmlContent(name, {
    ...only(clusterFile(d, 'configuration.xml')),
    optional: true,
    withXml(document): void {
      const shipped = document.select('//set').filter((set) => set.attribute('fileName')?.includes(marker));
      const parent = document.select('//sets')[0] ?? document.root;
      const sources = shipped.length > 0 ? shipped : parent.append(`<set finder="property" scope="${scope}"/>`);
      for (const source of sources) source.setAttribute('fileName', fileName);
    },
  });
}
