// The order among the systems of one phase, or the handlers of one event.

/** Plugins take their turns in this order. The first four move entities, and the rest act on the result. */
export const STAGES = [
  'motion',
  'mechanics',
  'links',
  'coupling',
  'fields',
  'behaviour',
  'events',
  'measures',
] as const;

export type Stage = (typeof STAGES)[number];

/** Who added a system or handler, and when. */
export interface Origin {
  /** Rises with each call of `sim.use`, and with each addition outside a plugin that has a stage. */
  readonly position: number;
  /** `depth` is the length of the plugin's longest chain of needs. */
  readonly plugin?: { readonly name: string; readonly stage: Stage; readonly depth: number };
}

export const MECHANICAL_STAGES: readonly Stage[] = STAGES.slice(0, 4);

export function isMechanical({ plugin }: Origin): boolean {
  return plugin !== undefined && MECHANICAL_STAGES.includes(plugin.stage);
}

/**
 * What a model adds directly keeps its place. Between two such items, those of plugins are sorted by stage, then after
 * what they need, then by name, so the order of the calls of `sim.use` plays no part.
 */
export function inTurn<T extends { readonly origin: Origin }>(items: readonly T[]): T[] {
  let group = 0;
  const keyed = items
    .toSorted((a, b) => a.origin.position - b.origin.position)
    .map((item) => {
      const { plugin } = item.origin;
      if (plugin) return { item, group, stage: STAGES.indexOf(plugin.stage), depth: plugin.depth, name: plugin.name };
      return { item, group: group++, stage: STAGES.length, depth: 0, name: '' };
    });
  keyed.sort(
    (a, b) => a.group - b.group || a.stage - b.stage || a.depth - b.depth || +(a.name > b.name) - +(a.name < b.name),
  );
  return keyed.map(({ item }) => item);
}
