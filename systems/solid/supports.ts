// Reads what the model asks of the grid's nodes: which are held, how far they move, and the forces on them.

import { GridNode, NodeForce } from '../../components/solid.ts';
import { AXES, InputError, type Region, type Simulation } from '../../src/engine.ts';
import type { Lattice } from './lattice.ts';
import type { Load } from './newton.ts';

export const BY_AXIS = {
  displacement: ['ux', 'uy', 'uz'],
  reaction: ['reactionX', 'reactionY', 'reactionZ'],
  move: ['moveX', 'moveY', 'moveZ'],
  held: ['heldX', 'heldY', 'heldZ'],
  force: ['nodeForceX', 'nodeForceY', 'nodeForceZ'],
} as const;

export class Supports {
  /** For each node: its place in a vector, and 1 if it is held for good. */
  readonly #indices: Int32Array;
  readonly #isFixed: Uint8Array;
  /** Checksums of the last step's supports and forces, by which a change is noticed. */
  readonly #last: { held: number; forces: number };

  /** The nodes must be at their places before loading. */
  constructor(
    private readonly sim: Simulation,
    private readonly lattice: Lattice,
    private readonly nodes: Int32Array,
    fixed: Region | undefined,
  ) {
    const { x, y, z } = sim.columns(GridNode);
    this.#indices = new Int32Array(nodes.length);
    lattice.forEachNode((node, index) => {
      this.#indices[node] = index;
    });
    this.#isFixed = Uint8Array.from(nodes, (node) => Number(fixed?.holds(x[node], y[node], z[node]) ?? false));
    if (fixed && !this.#isFixed.includes(1))
      throw new InputError('No node of the grid lies in the held region. Check its place, and that both share a unit.');
    this.#last = sim.state('solid.supports', { held: 0, forces: 0 });
  }

  /** Fills two vectors, and clears the columns for the next step. True if a node moves, or the supports have changed. */
  take(move: Float64Array, held: Float32Array): boolean {
    const [{ lattice, nodes }, indices, isFixed] = [this, this.#indices, this.#isFixed];
    const columns = this.sim.columns(GridNode);
    let [checksum, isMoved] = [0, false];
    for (let axis = 0; axis < lattice.dimensions; axis++) {
      const [moves, holds, before] = [columns[BY_AXIS.move[axis]], columns[BY_AXIS.held[axis]], checksum];
      for (let node = 0, row = axis * lattice.shape.width; node < nodes.length; node++) {
        const entity = nodes[node];
        const at = indices[node] + row;
        move[at] = moves[entity];
        held[at] = holds[entity] !== 0 || isFixed[node] ? 1 : 0;
        checksum += held[at] * (at + 1);
        isMoved ||= moves[entity] !== 0;
        moves[entity] = holds[entity] = 0;
      }
      if (checksum === before) {
        throw new InputError(
          `No grid node is held along ${AXES[axis]}. Use tensileTest(), give solid() a held region, or set ${BY_AXIS.held[axis]} in the force phase.`,
        );
      }
    }
    return this.#differs('held', checksum) || isMoved;
  }

  /** The nodes' own forces, or undefined in a model that has never had any. */
  forces(): (Load & { hasChanged: boolean }) | undefined {
    const { sim, lattice, nodes } = this;
    if (!sim.components.includes(NodeForce)) return undefined;
    const columns = sim.columns(NodeForce);
    const [places, parts]: number[][] = [[], []];
    for (let node = 0; node < nodes.length; node++) {
      for (let axis = 0; axis < lattice.dimensions && sim.has(nodes[node], NodeForce); axis++) {
        places.push(this.#indices[node] + axis * lattice.shape.width);
        parts.push(columns[BY_AXIS.force[axis]][nodes[node]]);
      }
    }
    const size = parts.reduce((sum, part) => sum + Math.abs(part), 0);
    return {
      hasChanged: this.#differs(
        'forces',
        parts.reduce((sum, part, k) => sum + part * Math.sqrt(places[k] + 1), 0),
      ),
      apply(u, force) {
        let potential = 0;
        for (const [k, at] of places.entries()) {
          force[at] -= parts[k];
          potential -= parts[k] * u[at];
        }
        return { potential, size };
      },
    };
  }

  #differs(what: 'held' | 'forces', checksum: number): boolean {
    const before = this.#last[what];
    this.#last[what] = checksum;
    return before !== checksum;
  }
}
