// PhysiCell's overdamped mechanics (Ghaffarizadeh et al. 2018, doi:10.1371/journal.pcbi.1005991). With S the sum of two
// cells' radii and L that of their adhesion distances, each pushes the other away at the speed
//   sqrt(b_i b_j) (1 - d/S)+^2 - sqrt(a_i A_ij a_j A_ji) (1 - d/L)+^2.
// Drag is 1, so fx, fy and fz are velocities. Positions follow x += dt (1.5 v - 0.5 v_last).

import { type Entity, neighbourSum, plugin, type Sum } from '../../../engine.ts';
import { PHYSICELL_BIN } from '../read/project.ts';
import { POSITION, periodOf, spanOf } from './cells.ts';
import { RANGE, recordContacts } from './contacts.ts';
import { PROJECT, Tissue } from './tissue.ts';

/** The sum of (1 - d/S)^2 over twelve close-packed neighbours at rest, which is PhysiCell's unit of pressure. */
const PACKED_OVERLAP = 0.027288820670331;
/** The speed at which the wall pushes a cell whose centre is on it, in µm/min. */
const WALL_REPULSION = 100;
/** Coordinates this close, in µm, count as equal at a corner. */
const ON_DIAGONAL = 1e-7;
const PAIR_INPUTS = ['$searchRadius', '$adhesionRadius', '$rootAdhesion', '$rootRepulsion'];

/** `affinities` names the field of the affinity to each type. With none, all are 1. */
function pairSum({ Cell }: Tissue, affinities: readonly string[]): Sum<never> {
  const options = { name: 'physicell-pairs', over: [Cell], range: RANGE, params: { affinities } };
  return neighbourSum(options, (pair, p, a, b) => {
    const overlap = Math.max(1 - pair.r / (a.radius + b.radius), 0);
    const stretch = Math.max(1 - pair.r / (a.$adhesionRadius + b.$adhesionRadius), 0);
    let [mine, theirs] = [1, 1];
    for (let type = 0; type < p.affinities.length; type++) {
      if (b.type === type) mine = a[p.affinities[type]];
      if (a.type === type) theirs = b[p.affinities[type]];
    }
    const adhesion = a.$rootAdhesion * b.$rootAdhesion * Math.sqrt(mine * theirs) * (stretch * stretch);
    const pull = (adhesion - a.$rootRepulsion * b.$rootRepulsion * (overlap * overlap)) / pair.r;
    return { $pushX: pull * pair.dx, $pushY: pull * pair.dy, $pushZ: pull * pair.dz, $overlap: overlap * overlap };
  });
}

/** Fills in what the pair sum reads, and gives the sum of the two longest reaches. */
function preparePairs(tissue: Tissue): number {
  const { members, values, state } = tissue;
  const { radius, $searchRadius, $adhesionRadius, $rootAdhesion, $rootRepulsion } = state;
  const { at } = tissue.project.words;
  const [distance, adhesion, repulsion] = [values[at.adhesionDistance], values[at.adhesion], values[at.repulsion]];
  let [longest, second] = [0, 0];
  for (let k = 0; k < members.length; k++) {
    const cell = members[k];
    if (!(adhesion[cell] >= 0 && repulsion[cell] >= 0 && distance[cell] >= 0))
      tissue.fail(cell, 'has a negative adhesion, repulsion or adhesion distance. Check what sets them');
    $adhesionRadius[cell] = Math.max(distance[cell] * radius[cell], 1e-100);
    $searchRadius[cell] = Math.max($adhesionRadius[cell], radius[cell]);
    $rootAdhesion[cell] = Math.sqrt(adhesion[cell]);
    $rootRepulsion[cell] = Math.sqrt(repulsion[cell]);
    second = Math.max(second, Math.min(longest, $searchRadius[cell]));
    longest = Math.max(longest, $searchRadius[cell]);
  }
  tissue.touch(PAIR_INPUTS);
  return second > 0 ? longest + second : 0;
}

/** Only the nearest face pushes. On the diagonal x = y (= z) the push is towards the origin. */
function pushFromWall({ state, project }: Tissue, cell: Entity): void {
  const { min, max, dimensions } = project.domain;
  const [place, force] = [
    [state.x[cell], state.y[cell], state.z[cell]],
    [state.fx, state.fy, state.fz],
  ];
  const gaps = place.slice(0, dimensions).flatMap((at, axis) => [at - min[axis], max[axis] - at]);
  const face = gaps.indexOf(Math.min(...gaps));
  const depth = 1 - gaps[face] / state.radius[cell];
  const speed = WALL_REPULSION * depth * depth;
  if (place[0] !== 0 && place.slice(1, dimensions).every((at) => Math.abs(at - place[0]) < ON_DIAGONAL)) {
    for (let axis = 0; axis < dimensions; axis++)
      force[axis][cell] -= (Math.sign(place[0]) * speed) / Math.sqrt(dimensions);
  } else force[face >> 1][cell] += face % 2 === 0 ? speed : -speed;
}

function addPushes(tissue: Tissue, movers: Int32Array): void {
  const { x, y, z, radius, fx, fy, fz, $pushX, $pushY, $pushZ, $overlap, pressure } = tissue.state;
  const { hasWall, domain } = tissue.project;
  const [left, front, bottom] = domain.min;
  const [right, back, top] = domain.max;
  const isFlat = domain.dimensions === 2;
  for (let k = 0; k < movers.length; k++) {
    const cell = movers[k];
    fx[cell] += $pushX[cell];
    fy[cell] += $pushY[cell];
    fz[cell] += $pushZ[cell];
    pressure[cell] = $overlap[cell] * (1 / PACKED_OVERLAP);
    const r = radius[cell];
    const isClear = x[cell] - left >= r && right - x[cell] >= r && y[cell] - front >= r && back - y[cell] >= r;
    if (hasWall && !(isClear && (isFlat || (z[cell] - bottom >= r && top - z[cell] >= r)))) pushFromWall(tissue, cell);
  }
}

/** Gives whether any cell has left the interval. */
function advanceAxis(
  cells: Int32Array,
  at: Float64Array,
  now: Float64Array,
  last: Float64Array,
  dt: number,
  min: number,
  max: number,
): boolean {
  let hasLeft = false;
  for (let k = 0; k < cells.length; k++) {
    const cell = cells[k];
    const place = at[cell] + dt * (1.5 * now[cell] - 0.5 * last[cell]);
    at[cell] = place;
    last[cell] = now[cell];
    if (!(place >= min && place <= max)) hasLeft = true;
  }
  return hasLeft;
}

function move(tissue: Tissue, movers: Int32Array, dt: number): void {
  const { x, y, z, fx, fy, fz, $lastVx, $lastVy, $lastVz } = tissue.state;
  const { min, max, dimensions } = tissue.project.domain;
  const leftX = advanceAxis(movers, x, fx, $lastVx, dt, min[0], max[0]);
  const leftY = advanceAxis(movers, y, fy, $lastVy, dt, min[1], max[1]);
  const leftZ = dimensions === 3 && advanceAxis(movers, z, fz, $lastVz, dt, min[2], max[2]);
  tissue.touch(POSITION);
  if (!leftX && !leftY && !leftZ) return;
  for (const cell of movers) tissue.freezeIfOutside(cell);
  tissue.touch(['frozen']);
}

/** Repulsion, adhesion, pressure, the wall and the motion. A model's own forces are added to these as velocities. */
export const physicellMechanics = plugin({
  name: 'physicell-mechanics',
  stage: 'mechanics',
  options: { project: PROJECT },
  build(sim, { project }) {
    const tissue = Tissue.of(sim, project);
    const [{ due }, { at, names }, types] = [tissue, project.words, project.definitions.length];
    const [plain, selective] = [[], names.slice(at.affinity, at.affinity + types)].map((fields) =>
      pairSum(tissue, fields),
    );
    const [mechanics, phenotype] = [periodOf(project, 'mechanics'), periodOf(project, 'phenotype')];
    const recordsContacts = project.rules
      .flat()
      .some(
        ({ behaviour, terms }) =>
          behaviour === at.movable || terms.some(({ signal }) => signal.kind.startsWith('contact')),
      );
    const movers = tissue.cached(() => tissue.members.filter((cell) => tissue.isMovable(cell)));
    const pairs = tissue.cached(() => {
      if (preparePairs(tissue) > PHYSICELL_BIN)
        sim.warn(
          `Some cells reach each other from over ${PHYSICELL_BIN} µm. PhysiCell can miss such pairs and here none is missed, so results can differ.`,
        );
      return tissue.having(at.affinity, types, 1).size > 0 ? selective : plain;
    });
    sim.addSystem({
      ...{ name: 'physicell-repulsion-and-adhesion', phase: 'force', uses: ['fx', 'fy', 'fz', 'pressure'] },
      run() {
        if (!due.mechanics) return;
        tissue.follow();
        sim.dispatch(pairs());
        addPushes(tissue, movers());
        if (recordsContacts && (due.tick % phenotype) + mechanics >= phenotype) recordContacts(tissue);
      },
    });
    sim.addSystem({
      ...{ name: 'physicell-motion', phase: 'integration', uses: [] },
      run() {
        tissue.follow();
        if (due.mechanics) move(tissue, movers(), spanOf(tissue, 'mechanics'));
      },
    });
  },
});
