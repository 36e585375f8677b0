import { formatId, modulesOf, type Resolution } from '@stowline/core/resolve/entry';

interface Syntax {
  readonly head: string;
  readonly foot?: string;
  node(id: string, label: string): string;
  edge(from: string, to: string, label: string | undefined): string;
}

/** As numeric entities, which neither Mermaid's parser nor its Markdown and HTML take for syntax. */
function mermaidText(text: string): string {
  return `"${text.replace(/[^\p{L}\p{N} .:+-]|(?<=fa[a-z]?):/gu, (character) => `#${character.codePointAt(0)};`)}"`;
}

function dotText(text: string): string {
  return `"${text
    .replaceAll('&', '&amp;')
    .replace(/["\\]/g, '\\$&')
    .replace(/[\r\n]/g, '\\n')}"`;
}

const syntaxes = {
  mermaid: {
    head: 'flowchart LR',
    node: (id, label) => `${id}[${mermaidText(label)}]`,
    edge: (from, to, label) => `${from} -->${label ? `|${mermaidText(label)}|` : ''} ${to}`,
  },
  dot: {
    head: 'digraph dependencies {\n  rankdir=LR;\n  node [shape=box];',
    foot: '}',
    node: (id, label) => `${id} [label=${dotText(label)}];`,
    edge: (from, to, label) => `${from} -> ${to}${label ? ` [label=${dotText(label)}]` : ''};`,
  },
} satisfies Record<string, Syntax>;

export type GraphFormat = keyof typeof syntaxes;

/** Nodes are numbered, so a module's name appears only as a label. */
export function dependencyGraph(resolution: Resolution, format: GraphFormat): string {
  const { head, foot, node, edge }: Syntax = syntaxes[format];
  const nodes = [
    { label: 'config', edges: resolution.edges },
    ...modulesOf(resolution).map(({ module, edges }) => ({ label: formatId(module), edges })),
  ];
  const ids = new Map(nodes.map(({ label }, index) => [label, `n${index}`]));
  const statements = [
    ...nodes.map(({ label }, index) => node(`n${index}`, label)),
    ...nodes.flatMap(({ edges }, index) =>
      edges.map(({ asked, selected, reason }) =>
        edge(`n${index}`, ids.get(formatId(selected)) ?? '', reason && `${asked.revision} ${reason}`),
      ),
    ),
  ];
  return [head, ...statements.map((statement) => `  ${statement}`), ...(foot ? [foot] : [])].join('\n');
}
