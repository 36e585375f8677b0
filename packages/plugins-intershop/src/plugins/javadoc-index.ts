import { join, relative, sep } from 'node:path';
import type { Plugin, Project } from 'stowline';
import { cartridgesOf } from '../cartridges/membership';
import { cartridgeDeployment, destination } from '../extensions/cartridge-deployment';
import { developer } from '../extensions/developer';
import { escapeMarkup } from '../support/escape-markup';
import { rootPlugin } from '../support/root-plugin';
import { cartridgeName } from './cartridge-deployment';

const stylesheet = `:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; }
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 0.3rem 1rem 0.3rem 0; border-bottom: 1px solid #8884; text-align: left; overflow-wrap: anywhere; }
`;

function rowOf(project: Project, directory: string): string {
  const { revision = '', extra = {} } = project.module ?? {};
  const name = cartridgeName(project);
  const page = join(destination(project, project.get(cartridgeDeployment).javadocDirectory), name, 'index.html');
  const href = relative(directory, page).split(sep).map(encodeURIComponent).join('/');
  const cells = [extra.displayName ?? extra.displayname ?? '', revision].map(
    (text) => `<td>${escapeMarkup(text)}</td>`,
  );
  return `<tr><td><a href="${escapeMarkup(href)}">${escapeMarkup(name)}</a></td>${cells.join('')}</tr>\n`;
}

function indexPage(root: Project, directory: string): string {
  const { all } = cartridgesOf(root);
  const rows = root.components
    .filter(({ module }) => module && all.includes(module) && module.artifacts.some(({ type }) => type === 'javadoc'))
    .filter((project) => project.get(cartridgeDeployment).includeJavadoc)
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map((project) => rowOf(project, directory));
  const title = escapeMarkup(`Javadoc of ${root.name} ${root.module?.revision ?? ''}`.trim());
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>${title}</title>
<link rel="stylesheet" href="stylesheet.css">
<h1>${title}</h1>
<table>
<tr><th>Cartridge</th><th>Name</th><th>Version</th></tr>
${rows.join('')}</table>
</html>
`;
}

/** Writes a page that links to each cartridge's Javadoc. */
export function javadocIndexPlugin(): Plugin {
  return rootPlugin('javadoc-index', (root) =>
    root.deployment((d) => {
      const { includeJavadoc, javadocDirectory } = root.get(developer);
      if (!includeJavadoc) return;
      const into = destination(root, javadocDirectory);
      const content = { 'index.html': indexPage(root, into), 'stylesheet.css': stylesheet };
      d.files.add('javadocIndex', { content, into, fallback: true });
    }),
  );
}
