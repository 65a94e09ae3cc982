import { Bond } from '../../components/bond.ts';
import { Position } from '../../components/motion.ts';
import type { Simulation } from '../../src/engine.ts';
import type { Bilayer } from './builders.ts';

/** A sphere is beyond repair when its holes make up this share of its surface, which is the area of its section. */
const OPEN_SHARE = 0.25;

/** The bonds within a bilayer, as pairs of lipids. Outer lipids are numbered first. */
function intactBonds(sim: Simulation, { outer, inner }: Bilayer): number[][] {
  const numbers = new Map([...outer, ...inner].map((lipid, k) => [lipid, k]));
  const { bondA, bondB } = sim.columns(Bond);
  return Array.from(sim.query(Bond), (bond) => [bondA[bond], bondB[bond]].map((end) => numbers.get(end) ?? -1)).filter(
    (ends) => !ends.includes(-1),
  );
}

/** Walks the bonds, counting sites counter-clockwise. Only a loop round the ring reaches a lipid with two counts. */
function hasLoopRound(bonds: number[][], sites: number): boolean {
  const partners: number[][] = Array.from({ length: 2 * sites }, () => []);
  for (const [a, b] of bonds) {
    partners[a].push(b);
    partners[b].push(a);
  }
  const counts: number[] = [];
  for (let start = 0; start < partners.length; start++) {
    if (counts[start] !== undefined) continue;
    counts[start] = 0;
    const reached = [start];
    for (const lipid of reached) {
      for (const partner of partners[lipid]) {
        const ahead = partner - lipid;
        const count = counts[lipid] + ahead - sites * Math.round(ahead / sites);
        if (counts[partner] === undefined) reached.push(partner);
        else if (counts[partner] !== count) return true;
        counts[partner] = count;
      }
    }
  }
  return false;
}

/** The share of the outer surface in triangles that have a side which no bond spans, in either layer or across. */
function openShare(sim: Simulation, { outer, facets }: Bilayer, bonds: number[][]): number {
  const sites = outer.length;
  const side = (a: number, b: number): number => Math.min(a, b) * sites + Math.max(a, b);
  const spanned = new Set(bonds.map(([a, b]) => side(a % sites, b % sites)));
  const { x, y, z } = sim.columns(Position);
  let [open, total] = [0, 0];
  for (const facet of facets) {
    const [a, b, c] = facet.map((site) => outer[site]);
    const shadow = (u: typeof x, v: typeof x): number => (u[b] - u[a]) * (v[c] - v[a]) - (v[b] - v[a]) * (u[c] - u[a]);
    const area = Math.hypot(shadow(x, y), shadow(y, z), shadow(z, x));
    total += area;
    if (facet.some((site, k) => !spanned.has(side(site, facet[(k + 1) % 3])))) open += area;
  }
  return open / total;
}

/** Whether the bilayer no longer encloses anything: a ring that is cut through, or a sphere that gapes. */
export function hasExcessiveDamage(sim: Simulation, bilayer: Bilayer): boolean {
  const bonds = intactBonds(sim, bilayer);
  return sim.space.dimensions === 2
    ? !hasLoopRound(bonds, bilayer.outer.length)
    : openShare(sim, bilayer, bonds) > OPEN_SHARE;
}
