type Child = Node | string | false | undefined;

/** Makes an element. Strings become text, never markup. */
export function el<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<Omit<HTMLElementTagNameMap[K], 'style'>> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter((child): child is Node | string => Boolean(child)));
  return element;
}

export function iconButton(icon: string, title: string, onclick: () => unknown): HTMLButtonElement {
  return el('button', { className: 'mini', title, ariaLabel: title, onclick }, el('i', { className: `icon ${icon}` }));
}

export const themeName = (): 'light' | 'dark' =>
  document.documentElement.dataset.theme === 'light' ? 'light' : 'dark';

/** Reads, or with a value writes, what the browser keeps for this site. A private window may keep nothing. */
export function remembered(key: string, value?: string): string | undefined {
  try {
    if (value !== undefined) localStorage.setItem(`cytoforge-${key}`, value);
    return localStorage.getItem(`cytoforge-${key}`) ?? undefined;
  } catch {
    return value;
  }
}

/** An element of index.html. */
export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Leaves the node alone if its text is the same, which spares a layout and keeps a selection. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

/** Fills a list with [value, label] pairs. An unchanged list is not rebuilt, which would close it. */
export function setOptions(
  select: HTMLSelectElement,
  options: readonly (readonly [string, string])[],
  value: string,
): void {
  const key = JSON.stringify(options);
  if (select.dataset.options !== key)
    select.replaceChildren(...options.map(([each, label]) => new Option(label, each)));
  select.dataset.options = key;
  if (select.value !== value) select.value = value;
}

export function download(name: string, blob: Blob): void {
  const href = URL.createObjectURL(blob);
  el('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export async function copy(text: string, done: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    toast(done);
  } catch {
    prompt('Copy this:', text);
  }
}

let toastTimer = 0;

export function toast(message: string): void {
  const element = Object.assign(byId('toast'), { textContent: message, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = window.setTimeout(() => Object.assign(element, { hidden: true }), 2500 + 40 * message.length);
}
