// Which plugin to suggest for a component, a kind of event or a plugin's name that a model uses without it.
// Plugins enter themselves as they are defined. Only messages, and the names of a table's further columns, depend on this.

const byObject = new WeakMap<object, string>();
const servedFields = new Set<string>();
const byName = new Map<string, string>();

/** `remedy` is a call, such as "sim.use(growth())". The first one given stands. */
export function noteProvider(served: object | string, remedy: string): void {
  if (providerOf(served) !== undefined) return;
  if (typeof served === 'string') byName.set(served, remedy);
  else byObject.set(served, remedy);
}

/** Enters the fields of a component that a plugin may bring into a model later. */
export function noteFields(names: Iterable<string>): void {
  for (const name of names) servedFields.add(name);
}

export const isServedField = (name: string): boolean => servedFields.has(name);

export function providerOf(served: object | string): string | undefined {
  return typeof served === 'string' ? byName.get(served) : byObject.get(served);
}
