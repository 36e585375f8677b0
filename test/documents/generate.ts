// Documents, two people's edits of them, and their text in each format, all from a seed.
// A key's first word says what it holds: `map`, `list` (of maps with a `name`), `words`, `text` or `attr`.

export function randomFrom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const fraction = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (count) => Math.floor(fraction() * count);
  return {
    below,
    chance: (share) => fraction() < share,
    pick: (list) => list[below(list.length)],
    times: (least, most, make) => Array.from({ length: least + below(most - least + 1) }, (_, index) => make(index)),
    shuffled: (list) =>
      list
        .map((item) => [fraction(), item])
        .sort((a, b) => a[0] - b[0])
        .map(([, item]) => item),
  };
}

export const isMap = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const isTyped = (format) => ['yaml', 'json', 'toml'].includes(format);
const words = ['a', 'b', 'no', '1.10', 'a: b #c', 'x y', 'Köln', '<&>', '80', 'one\ntwo\n'];

export class Author {
  private count = 0;

  constructor(
    private readonly format,
    private readonly random,
    private readonly name,
  ) {}

  scalar() {
    const { format, random } = this;
    if (isTyped(format) && random.chance(0.4)) return random.pick([1, 2, 8080, 0.5, true, false]);
    return random.pick(format === 'ini' ? words.slice(0, -1) : words);
  }

  /** Now and then both authors choose one key. */
  entry(depth) {
    const { format, random } = this;
    const nests = depth < 3 && (isTyped(format) || format === 'xml');
    const kinds = [
      'text',
      'attr',
      'text',
      ...(nests ? ['map', 'map', 'list'] : []),
      ...(isTyped(format) ? ['words'] : []),
    ];
    const kind = format === 'ini' && depth === 0 ? 'map' : random.pick(kinds);
    const suffix = this.name !== 'b' && random.chance(0.1) ? 'both' : `${this.name}${this.count++}`;
    const make = {
      map: () => this.map(depth + 1),
      list: () => random.times(1, 3, () => this.item(depth + 2)),
      words: () => random.times(1, 3, () => this.scalar()),
    };
    return [`${kind}_${suffix}`, make[kind]?.() ?? this.scalar()];
  }

  map(depth) {
    return Object.fromEntries(this.random.times(depth === 0 ? 3 : 1, 5, () => this.entry(depth)));
  }

  item(depth) {
    return { name: `${this.name}${this.count++}`, ...this.map(Math.max(depth, 3)) };
  }

  edit(value, depth = 0) {
    const { random } = this;
    const keys = Object.keys(value).filter((key) => key !== 'name');
    const key = random.pick(keys);
    const inner = value[key];
    if (typeof inner === 'object' && !key.startsWith('words') && random.chance(0.8)) return this.edit(inner, depth + 1);
    if (Array.isArray(value)) {
      if (value.length > 1 && random.chance(0.4)) value.splice(Number(key), 1);
      else value.splice(random.below(value.length + 1), 0, this.item(depth));
    } else if (Array.isArray(inner) && key.startsWith('words')) inner.push(`${this.name}${this.count++}`);
    else if (key && typeof inner !== 'object' && random.chance(0.6)) value[key] = this.scalar();
    else if (key && random.chance(0.4)) delete value[key];
    else {
      const [added, content] = this.entry(depth);
      value[added] = content;
    }
  }
}

export function reordered(value, random) {
  if (Array.isArray(value)) return value.map((item) => reordered(item, random));
  if (!isMap(value)) return value;
  return Object.fromEntries(random.shuffled(Object.entries(value)).map(([key, one]) => [key, reordered(one, random)]));
}

export function styleFrom(random) {
  return {
    step: random.pick(['  ', '    ', '   ']),
    isTight: random.chance(0.5),
    isFlow: random.chance(0.2),
    quote: random.pick(['"', "'"]),
    ending: random.pick(['\n', '\n', '\r\n']),
  };
}

const indented = (lines, step) => lines.map((line) => line && step + line);
const json = JSON.stringify;

/** `style.comments` has the comment above a key, by that key. */
export function render(format, document, style) {
  const { step, isTight, isFlow, quote, comments } = style;
  const mark = { json: (text) => `// ${text}`, xml: (text) => `<!-- ${text} -->` }[format] ?? ((text) => `# ${text}`);
  const above = (key) => (comments[key] ?? []).map(mark);
  const each = (map, write) => Object.entries(map).flatMap(([key, value]) => [...above(key), ...write(key, value)]);
  const equals = isTight ? '=' : ' = ';

  const yamlScalar = (value) => {
    if (typeof value !== 'string' || /^([ab]|x y|Köln|[a-z]\d+)$/.test(value)) return String(value);
    return quote === "'" && !value.includes('\n') ? `'${value}'` : json(value);
  };
  const yamlValue = (head, value) => {
    if (isTight && /\n$/.test(value) && typeof value === 'string')
      return [`${head} |`, ...indented(value.trimEnd().split('\n'), step)];
    if (typeof value !== 'object') return [`${head} ${yamlScalar(value)}`];
    if (isMap(value)) return Object.keys(value).length > 0 ? [head, ...indented(yamlMap(value), step)] : [`${head} {}`];
    if (isFlow && !value.some(isMap)) return [`${head} [${value.map(yamlScalar).join(', ')}]`];
    const items = value.flatMap((item) =>
      (isMap(item) ? yamlMap(item) : [yamlScalar(item)]).map((line, at) => (at ? '  ' : '- ') + line),
    );
    return [head, ...indented(items, isTight ? '' : step)];
  };
  const yamlMap = (map) => each(map, (key, value) => yamlValue(`${key}:`, value));

  const jsonValue = (head, value, comma) => {
    if (typeof value !== 'object' || (isFlow && Array.isArray(value) && !value.some(isMap)))
      return [head + json(value) + comma];
    const last = Object.keys(value).at(-1);
    const members = each(value, (key, one) =>
      jsonValue(isMap(value) ? `"${key}":${isTight ? '' : ' '}` : '', one, key === last ? '' : ','),
    );
    return [head + (isMap(value) ? '{' : '['), ...indented(members, step), (isMap(value) ? '}' : ']') + comma];
  };

  const only = (map, test) => Object.fromEntries(Object.entries(map).filter(([key]) => test(key)));
  const isTable = (key) => /^(map|list)/.test(key);
  const tomlTable = (map, path) => [
    ...indented(
      each(
        only(map, (key) => !isTable(key)),
        (key, value) => [key + equals + json(value)],
      ),
      path && isFlow ? step : '',
    ),
    ...each(only(map, isTable), (key, value) =>
      [value]
        .flat()
        .flatMap((table) => [
          isMap(value) ? `[${path}${key}]` : `[[${path}${key}]]`,
          ...tomlTable(table, `${path}${key}.`),
          '',
        ]),
    ),
  ];

  const xmlText = (text) => text.replace(/[<&>\n]/g, (found) => `&#${found.charCodeAt(0)};`);
  const xmlElement = (name, value) => {
    if (typeof value === 'string') return [`<${name}>${xmlText(value)}</${name}>`];
    const isAttribute = (key) => /^(attr|name)/.test(key);
    const attributes = Object.entries(isMap(value) ? only(value, isAttribute) : { type: 'list' });
    const start = `<${name}${attributes.map(([key, one]) => `${isFlow ? `\0${step}` : ' '}${key}=${quote}${xmlText(one)}${quote}`).join('')}`;
    const children = isMap(value)
      ? each(
          only(value, (key) => !isAttribute(key)),
          xmlElement,
        )
      : value.flatMap((item) => xmlElement('item', item));
    return children.length > 0
      ? [...`${start}>`.split('\0'), ...indented(children, step), `</${name}>`]
      : `${start}/>`.split('\0');
  };

  const flat = (map, spell, between = equals) => each(map, (key, value) => [key + between + spell(value)]);
  const lines = {
    yaml: () => (Object.keys(document).length > 0 ? yamlMap(document) : ['{}']),
    json: () => jsonValue('', document, ''),
    toml: () => tomlTable(document, ''),
    xml: () => ['<?xml version="1.0"?>', ...xmlElement('root', document)],
    ini: () =>
      each(document, (name, section) => [`[${name}]`, ...indented(flat(section, String), isFlow ? step : ''), '']),
    env: () => flat(document, (value) => (/^\w+$/.test(value) && isTight ? value : quote + value + quote), '='),
    properties: () =>
      indented(
        flat(document, (value) => value.replaceAll('\n', '\\n')),
        isFlow ? step : '',
      ),
  }[format]();
  return `${lines.join('\n')}\n`.replaceAll('\n', style.ending);
}
