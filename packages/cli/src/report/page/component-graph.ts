import { count } from '../../output/words';
import { badge, button, card, element, fill, remark, shareTabStop } from './elements';
import { byLabel, type CountedComponent, type Model, type ShowRows, versionText } from './model';

const svgNamespace = 'http://www.w3.org/2000/svg';
/** Past this many, lines are a tangle: they are then drawn for one component at a time, or not at all. */
const mostLines = 40;
const mostNamed = 8;

/** Each component one level below the lowest that depends on it. A dependency that closes a cycle is passed over. */
function levelsOf(components: readonly CountedComponent[]): CountedComponent[][] {
  const finished: CountedComponent[] = [];
  const seen = new Set<CountedComponent>();
  const visit = (component: CountedComponent | undefined): void => {
    if (!component || seen.has(component)) return;
    seen.add(component);
    for (const position of component.dependencies) visit(components[position]);
    finished.push(component);
  };
  components.forEach(visit);
  const depths = components.map(({ position }) => Math.min(position, 1));
  const placed = new Set<number>();
  for (const { position, dependencies } of finished.reverse()) {
    placed.add(position);
    for (const below of dependencies)
      if (below > 0 && !placed.has(below)) depths[below] = Math.max(depths[below] ?? 0, (depths[position] ?? 0) + 1);
  }
  return Array.from({ length: Math.max(...depths) + 1 }, (_, depth) =>
    components.filter(({ position }) => depths[position] === depth).sort(byLabel),
  );
}

const middleOf = (node: HTMLElement): number => node.offsetLeft + node.offsetWidth / 2;
const bottomOf = (node: HTMLElement): number => node.offsetTop + node.offsetHeight;

/** The place nearest to `x` where a line passes all these nodes. */
function freeLane(x: number, nodes: readonly HTMLElement[]): number {
  const lanes = [
    x,
    ...nodes.flatMap(({ offsetLeft, offsetWidth }) => [offsetLeft - 10, offsetLeft + offsetWidth + 10]),
  ];
  const free = lanes.filter((lane) =>
    nodes.every((node) => Math.abs(lane - middleOf(node)) > node.offsetWidth / 2 + 4),
  );
  return free.sort((a, b) => Math.abs(a - x) - Math.abs(b - x))[0] ?? x;
}

/** Goes round the nodes in its way, as a line that ran behind one would seem to end there. */
function line(from: HTMLElement, to: HTMLElement, shown: readonly HTMLElement[]): SVGElement {
  const inTheWay = shown.filter((node) => node.offsetTop > bottomOf(from) && bottomOf(node) < to.offsetTop);
  let [x, y] = [middleOf(from), bottomOf(from)];
  let course = `M${x} ${y}`;
  const curveTo = (nextX: number, nextY: number): void => {
    course += `C${x} ${(y + nextY) / 2} ${nextX} ${(y + nextY) / 2} ${nextX} ${nextY}`;
    [x, y] = [nextX, nextY];
  };
  if (inTheWay.length > 0) {
    curveTo(freeLane((x + middleOf(to)) / 2, inTheWay), Math.min(...inTheWay.map(({ offsetTop }) => offsetTop)));
    curveTo(x, Math.max(...inTheWay.map(bottomOf)));
  }
  curveTo(middleOf(to), to.offsetTop - 6);
  const path = document.createElementNS(svgNamespace, 'path');
  path.setAttribute('d', `${course}v6m-4 -6l4 6l4 -6`);
  return path;
}

function named(title: string, components: readonly CountedComponent[]): string {
  const names = components.slice(0, mostNamed).map(({ label }) => label);
  const more = components.length > names.length ? ` and ${count(components.length - names.length)} more` : '';
  return names.length > 0 ? ` ${title} ${names.join(', ')}${more}.` : '';
}

/** Levels wrap as text does, so that names keep their size however many there are. */
export function componentGraph(model: Model, show: ShowRows): HTMLElement {
  const { components, data } = model;
  const edges = components.flatMap(({ position, dependencies }) => dependencies.map((to) => [position, to] as const));
  const lines = document.createElementNS(svgNamespace, 'svg');
  lines.setAttribute('aria-hidden', 'true');
  const caption = element('p', { class: 'caption', 'aria-live': 'polite' });
  const nodes = new Map<number, HTMLElement>();

  const idle = data.command === 'plan' ? 'No files change' : 'No files';
  let highlighted: CountedComponent | undefined;

  const highlight = (current?: CountedComponent): void => {
    highlighted = current;
    const own = current ? edges.filter((edge) => edge.includes(current.position)) : edges;
    const related = new Set([current?.position, ...own.flat()]);
    for (const [position, node] of nodes) node.classList.toggle('faded', !!current && !related.has(position));
    const shown = [...nodes.values()].filter((node) => !node.classList.contains('faded'));
    const drawn = (own.length > mostLines ? [] : own).map(([from, to]) => {
      const [start, end] = [nodes.get(from), nodes.get(to)];
      return start && end && line(start, end, shown);
    });
    fill(lines, ...drawn);
    if (!current) {
      fill(
        caption,
        'Point at a component, or move to it with the arrow keys, to see its neighbours. Choose it for its paths.',
      );
      return;
    }
    const needs = current.dependencies.flatMap((position) => components[position] ?? []);
    const users = components.filter(({ dependencies }) => dependencies.includes(current.position));
    const title = element('strong', {}, `${current.module ?? current.label} ${versionText(current)}`);
    fill(caption, title, named('Brings', needs), named('Brought by', users));
  };

  const nodeOf = (component: CountedComponent): HTMLElement => {
    const { label, position } = component;
    const status = model.statusOf(component);
    const version = element('small', {}, versionText(component));
    const node = button(`node ${status?.kind ?? 'neutral'}`, () => show({ component: position }), label, ' ', version);
    node.append(element('span', { class: 'spoken' }, status?.name ?? idle));
    for (const type of ['focus', 'mouseenter']) node.addEventListener(type, () => highlight(component));
    for (const type of ['blur', 'mouseleave']) node.addEventListener(type, () => highlight());
    nodes.set(position, node);
    return node;
  };
  const levels = levelsOf(components).map((level) => element('div', { class: 'level' }, ...level.map(nodeOf)));
  shareTabStop([...nodes.values()]);
  const picture = element('div', { class: edges.length > mostLines ? 'graph dense' : 'graph' }, lines, ...levels);
  new ResizeObserver(() => highlight(highlighted)).observe(picture);
  const statuses = new Set(components.map((component) => model.statusOf(component)));
  const legend = model.categories.filter((category) => statuses.has(category)).map(badge);
  return card(
    'Component graph',
    remark(data.remarks.graph),
    element('p', { class: 'remark' }, ...legend, statuses.has(undefined) && badge({ name: idle, kind: 'neutral' })),
    element('div', {}, picture, caption),
  );
}
