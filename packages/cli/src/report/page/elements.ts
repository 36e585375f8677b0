import type { Category } from '../report-data';

export type Child = Node | string | false | undefined;

/** Shows the characters that would hide or reorder the text around them. */
export function visible(text: string): string {
  return text.replace(
    /[^\P{Cc}\t]|[\p{Bidi_Control}\p{Cs}\u200b\u2028\u2029\ufeff]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function fill(parent: Element, ...children: readonly Child[]): void {
  parent.replaceChildren(
    ...children.flatMap((child) => (child ? [typeof child === 'string' ? visible(child) : child] : [])),
  );
}

/** Strings become text nodes: nothing on the page parses markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Readonly<Record<string, string>> = {},
  ...children: readonly Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  fill(made, ...children);
  return made;
}

export function button(className: string, action: () => void, ...children: readonly Child[]): HTMLButtonElement {
  const made = element('button', { type: 'button', class: className }, ...children);
  made.addEventListener('click', action);
  return made;
}

export function card(title: string, ...children: readonly Child[]): HTMLElement {
  return element('section', { class: 'card', 'aria-label': title }, element('h2', {}, title), ...children);
}

/** Long content scrolls in place, by keyboard too. */
export function scroller(label: string, content: Node): HTMLElement {
  return element('div', { class: 'scroller', tabindex: '0', role: 'group', 'aria-label': label }, content);
}

export function badge({ name, kind }: Category): HTMLElement {
  return element('span', { class: `badge ${kind}` }, name);
}

export function remark(text: string): HTMLElement {
  return element('p', { class: 'remark' }, text);
}

/** Where a key moves to among `length` items; `undefined` for any other key. */
export function positionAfter({ key }: KeyboardEvent, position: number, length: number): number | undefined {
  const moves: Readonly<Record<string, number>> = {
    ArrowDown: 1,
    ArrowRight: 1,
    ArrowUp: -1,
    ArrowLeft: -1,
    PageDown: 12,
    PageUp: -12,
    Home: -length,
    End: length,
  };
  const move = moves[key];
  return move === undefined ? undefined : Math.max(0, Math.min(length - 1, position + move));
}

/** Makes hundreds of buttons one stop of the tab key, with the arrow keys to move among them. */
export function shareTabStop(buttons: readonly HTMLElement[]): void {
  for (const [position, own] of buttons.entries()) {
    own.tabIndex = position === 0 ? 0 : -1;
    own.addEventListener('focus', () => {
      for (const other of buttons) other.tabIndex = other === own ? 0 : -1;
    });
    own.addEventListener('keydown', (event) => {
      const next = positionAfter(event, position, buttons.length);
      if (next === undefined) return;
      event.preventDefault();
      buttons[next]?.focus();
    });
  }
}
