const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };

/** Makes text safe in an HTML or XML element or attribute. Control characters, which XML forbids, become U+FFFD. */
export function escapeMarkup(text: string): string {
  return text.replace(/[&<>"']/g, (mark) => ENTITIES[mark]).replace(/(?![\t\n\r])[\p{Cc}\uFFFE\uFFFF]/gu, '\uFFFD');
}

export function unescapeMarkup(text: string): string {
  return text.replace(
    /&[#\w]+;/g,
    (entity) => Object.keys(ENTITIES).find((mark) => ENTITIES[mark] === entity) ?? entity,
  );
}

type Attributes = Readonly<Record<string, string | number | undefined>>;

/** An opening tag. Attributes are escaped, and undefined ones are left out. */
export function openTag(name: string, attributes: Attributes = {}): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return `<${name}${given.map(([key, value]) => ` ${key}="${escapeMarkup(String(value))}"`).join('')}>`;
}

/** An XML or SVG element. `inner` is markup. */
export function element(name: string, attributes: Attributes, inner?: string): string {
  const open = openTag(name, attributes);
  return inner === undefined ? `${open.slice(0, -1)}/>` : `${open}${inner}</${name}>`;
}
