// PhysiCell's overdamped mechanics (Ghaffarizadeh et al. 2018, doi:10.1371/journal.pcbi.1005991). With S the sum of two
// cells' radii and L that of their adhesion distances, each pushes the other away at the speed
//   sqrt(b_i b_j) (1 - d/S)+^2 - sqrt(a_i A_ij a_j A_ji) (1 - d/L)+^2.
// Drag is 1, so fx, fy and fz are velocities. Positions follow x += dt (1.5 v - 0.5 v_last).

import { neighbourSum, plugin, type Rule, rule, type Sum } from '../../../engine.ts';
import { isInside } from '../read/microenvironment.ts';
import { PHYSICELL_BIN } from '../read/project.ts';
import { periodOf, spanOf } from './cells.ts';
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
  const options = { name: 'physicell-pairs', over: [Cell], range: RANGE, accumulate: true, params: { affinities } };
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
    return { fx: pull * pair.dx, fy: pull * pair.dy, fz: pull * pair.dz, $overlap: overlap * overlap };
  });
}

/** Fills in what the pair sum reads, and gives the sum of the two longest reaches. */
function preparePairs(tissue: Tissue): number {
  const { members, values, state } = tissue;
  const { radius, $searchRadius, $adhesionRadius, $rootAdhesion, $rootRepulsion } = state;
  const { at } = tissue.project.words;
  const [distance, adhesion, repulsion] = [values[at.adhesionDistance], values[at.adhesion], values[at.repulsion]];
  let longest = 0;
  let second = 0;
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

/** Takes the pressure from the pair sum, and adds the push of the nearest face. Where x = y (= z), that is diagonal. */
function wallRule({ Cell, project: { domain, hasWall } }: Tissue): Rule<never> {
  const params = { ...domain, hasWall, PACKED_OVERLAP, WALL_REPULSION, ON_DIAGONAL };
  return rule({ name: 'physicell-wall', over: [Cell], params }, (cell, p) => {
    if (cell.is_movable > 0.5 && cell.frozen === 0) cell.pressure = cell.$overlap * (1 / p.PACKED_OVERLAP);
    cell.$overlap = 0;
    if (!p.hasWall) return;
    const place = [cell.x, cell.y, cell.z];
    let [gap, face, isDiagonal] = [1e300, 0, true];
    for (let k = 0; k < 2 * p.dimensions; k++) {
      const distance = k % 2 === 0 ? place[k >> 1] - p.min[k >> 1] : p.max[k >> 1] - place[k >> 1];
      if (distance < gap) [gap, face] = [distance, k];
      isDiagonal = isDiagonal && Math.abs(place[k >> 1] - cell.x) < p.ON_DIAGONAL;
    }
    if (!(gap < cell.radius)) return;
    const speed = p.WALL_REPULSION * (1 - gap / cell.radius) ** 2;
    const along = (axis: number): number =>
      isDiagonal
        ? (face % 2 === 0 ? 1 : -1) / Math.sqrt(p.dimensions)
        : face === 2 * axis
          ? 1
          : face === 2 * axis + 1
            ? -1
            : 0;
    cell.fx += speed * along(0);
    cell.fy += speed * along(1);
    cell.fz += speed * along(2);
  });
}

function motionRule({ Cell, project: { domain } }: Tissue): Rule<'span'> {
  return rule(
    { name: 'physicell-motion', over: [Cell], params: { domain, isInside }, inputs: ['span'] },
    (cell, p, { span }) => {
      if (!(cell.is_movable > 0.5 && cell.frozen === 0)) return;
      cell.x += span * (1.5 * cell.fx - 0.5 * cell.$lastVx);
      cell.y += span * (1.5 * cell.fy - 0.5 * cell.$lastVy);
      cell.z += span * (1.5 * cell.fz - 0.5 * cell.$lastVz);
      [cell.$lastVx, cell.$lastVy, cell.$lastVz] = [cell.fx, cell.fy, cell.fz];
      if (!p.isInside(p.domain, cell.x, cell.y, cell.z)) cell.frozen = 1;
    },
  );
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
    const [wall, motion] = [wallRule(tissue), motionRule(tissue)];
    const pairs = tissue.cached(() => {
      if (preparePairs(tissue) > PHYSICELL_BIN)
        sim.warn(
          `Some cells reach each other from over ${PHYSICELL_BIN} µm. PhysiCell can miss such pairs and here none is missed, so results can differ.`,
        );
      return tissue.having(at.affinity, types, 1).size > 0 ? selective : plain;
    });
    sim.addSystem({
      ...{ name: 'physicell-repulsion-and-adhesion', phase: 'force', uses: [] },
      run() {
        if (!due.mechanics) return;
        tissue.follow();
        sim.dispatch(pairs());
        sim.dispatch(wall);
        if (recordsContacts && (due.tick % phenotype) + mechanics >= phenotype) recordContacts(tissue);
      },
    });
    sim.addSystem({
      ...{ name: 'physicell-motion', phase: 'integration', uses: [] },
      run: () => due.mechanics && sim.dispatch(motion, { span: spanOf(tissue, 'mechanics') }),
    });
  },
});
