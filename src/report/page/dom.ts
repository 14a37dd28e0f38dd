type Child = Node | string | false | undefined;

/** An element. Strings become text nodes, so users' text is never read as markup. */
export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children) if (child) element.append(child);
  return element;
}

export function button(
  text: string,
  action: () => void,
  attributes: Record<string, string> = {},
): HTMLButtonElement {
  const element = el('button', { type: 'button', ...attributes }, text);
  element.addEventListener('click', action);
  return element;
}

export function select(name: string, options: string[], changed: () => void, initial = 0): HTMLSelectElement {
  const element = el('select', { 'aria-label': name }, ...options.map((text) => el('option', {}, text)));
  element.selectedIndex = initial;
  element.addEventListener('change', changed);
  return element;
}

export const labelled = (name: string, ...controls: Child[]): HTMLElement =>
  el('label', {}, name, ...controls);

/** A titled panel, with any controls beside its title. */
export function card(id: string, title: string, controls: Child[], ...content: Child[]): HTMLElement {
  const head = el('div', { class: 'card-head' }, el('h2', { id: `${id}-title` }, title), ...controls);
  return el('section', { id, class: 'card', 'aria-labelledby': `${id}-title` }, head, ...content);
}

export const facts = (pairs: (readonly [string, string])[]): HTMLElement =>
  el('dl', {}, ...pairs.flatMap(([name, text]) => [el('dt', {}, name), el('dd', {}, text)]));

export const note = (text = ''): HTMLElement => el('p', { class: 'note' }, text);

export const alarm = (text: string): HTMLElement => el('p', { class: 'alarm', role: 'alert' }, text);

/** Calls `draw` once `host` is laid out, and whenever its width or the theme changes. */
export function keepDrawn(host: HTMLElement, draw: () => void): void {
  let width = 0;
  host.addEventListener('theme', draw);
  new ResizeObserver(() => {
    if (host.clientWidth === width) return;
    width = host.clientWidth;
    // In a task of its own: drawing changes heights, which an observer must not do.
    if (width > 0) setTimeout(() => host.isConnected && draw());
  }).observe(host);
}

/** Adds the first `batch` of `count` items, and gives a button that adds the next. */
export function someOf(count: number, batch: number, add: (index: number) => void): HTMLElement {
  let added = 0;
  const addBatch = (): void => {
    for (const end = Math.min(added + batch, count); added < end; added++) add(added);
    more.textContent = `Show more (${count - added} left)`;
    more.hidden = added === count;
  };
  const more = button('', addBatch);
  addBatch();
  return more;
}

/** A file and a line in it, without the folders. */
export const placeText = (file: string, line?: number): string =>
  file.replace(/^.*[/\\]/, '') + (line === undefined ? '' : `:${line}`);
