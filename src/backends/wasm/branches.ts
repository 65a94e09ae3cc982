// In SIMD both arms of a choice are computed. This finds the arms that are worth a branch.

import type { Node } from '../../kernel/graph.ts';

/** In multiplications, of which a division or a root is worth about ten. A branch that is guessed wrongly costs some 30. */
const COSTLY = 60;
const COSTS: Partial<Record<Node['op'], number>> = { div: 10, sqrt: 10, udiv: 30, lookup: 4 };

/** The lanes in which `condition` is `holds`. */
export interface Arm {
  readonly condition: Node;
  readonly holds: boolean;
}

export function isCostly(nodes: readonly Node[]): boolean {
  return nodes.reduce((cost, { op }) => cost + (COSTS[op] ?? 1), 0) > COSTLY;
}

/** Of `nodes`, which are in order, those that only one costly arm needs. Those in `needed` are used elsewhere too. */
export function costlyArms(nodes: readonly Node[], needed: Iterable<Node>): Map<Node, Arm> {
  const arms = new Map<string, Arm>();
  const armOf = (condition: Node, holds: boolean): Arm => {
    const key = `${condition.id} ${holds}`;
    if (!arms.has(key)) arms.set(key, { condition, holds });
    return arms.get(key) as Arm;
  };
  const users = new Map<Node, Arm | null>([...needed].map((node) => [node, null]));
  for (const node of nodes.toReversed()) {
    node.args.forEach((arg, place) => {
      const arm = users.get(node) ?? (node.op === 'select' && place > 0 ? armOf(node.args[0], place === 1) : null);
      users.set(arg, users.has(arg) && users.get(arg) !== arm ? null : arm);
    });
  }
  const found = new Map<Node, Arm>();
  for (const arm of arms.values()) {
    const own = nodes.filter((node) => users.get(node) === arm);
    if (isCostly(own)) for (const node of own) found.set(node, arm);
  }
  return found;
}
