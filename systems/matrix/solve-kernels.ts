// The vector operations of the conjugate-gradient solve for the matrix's velocities, as kernels over its nodes.

import { MatrixNode } from '../../components/matrix.ts';
import { component, reduction, rule } from '../../src/engine.ts';
import { GridPlace } from './coarse-grid.ts';
import { Balance, drive } from './forces.ts';

const CORRECTIONS = ['last', 'older'].map((age) => ({
  x: `$${age}CorrectionX`,
  y: `$${age}CorrectionY`,
  responseX: `$${age}ResponseX`,
  responseY: `$${age}ResponseY`,
}));

export const Solver = component(
  '$MatrixSolver',
  {
    /** The residual. */
    $imbalanceX: 0,
    $imbalanceY: 0,

    /** The coarse grid's input, which is the residual, and then its output, which is a correction. */
    $smoothX: 0,
    $smoothY: 0,
    /** 1 / friction, or 0 for a node whose velocity is not solved for. */
    $compliance: 0,
    $earlierVx: 0,
    $earlierVy: 0,
    /** What the last two solves added to their extrapolated velocities, and the viscous force against that. */
    ...Object.fromEntries(
      CORRECTIONS.flatMap((part) => [
        [part.x, 0],
        [part.y, 0],
        [part.responseX, 0],
        [part.responseY, 0],
      ]),
    ),
  },
  { internal: true },
);

const name = 'matrix-velocities';
export const over = [MatrixNode, Balance, Solver, GridPlace] as const;

/** Carries each velocity on at its last rate of change, as a first guess. */
export const extrapolate = rule({ name, over, inputs: ['trend'] }, (node, _, { trend }) => {
  const { vx, vy } = node;
  node.vx += node.held ? 0 : trend * (vx - node.$earlierVx);
  node.vy += node.held ? 0 : trend * (vy - node.$earlierVy);
  node.$earlierVx = vx;
  node.$earlierVy = vy;
  node.$trialX = node.vx;
  node.$trialY = node.vy;
});

/** The grid and the walls work on the host, so on a GPU all but the viscous sum does. An iteration then waits once. */
const onHost = { name, over, onHost: true } as const;

export const begin = rule({ ...onHost, params: { drive } }, (node, p, step) => {
  const [fx, fy] = p.drive(node);
  const friction = node.$particleFriction + node.$wallFriction;
  if (!node.held && friction === 0 && (fx !== 0 || fy !== 0)) {
    step.fail('it bears a force but has no neighbour to resist it. The matrix has torn, or its spacing is wrong.');
  }
  const isSolved = !node.held && friction > 0;
  node.vx = isSolved || node.held ? node.vx : 0;
  node.vy = isSolved || node.held ? node.vy : 0;
  node.$smoothX = 0;
  node.$smoothY = 0;
  node.$compliance = isSolved ? 1 / friction : 0;
  node.$imbalanceX = isSolved ? fx - node.$responseX : 0;
  node.$imbalanceY = isSolved ? fy - node.$responseY : 0;
});

type Fields = Record<string, number>;
const params = { last: CORRECTIONS[0], older: CORRECTIONS[1] };

/** The corrections' products with the residual and with their own responses. */
export const overlaps = reduction(
  { ...onHost, params, combine: { last: 'sum', older: 'sum', lastLast: 'sum', lastOlder: 'sum', olderOlder: 'sum' } },
  (view, { last, older }) => {
    const node = view as Fields;
    const dot = (part: typeof last, x: string, y: string): number =>
      node.$compliance > 0 ? node[part.x] * node[x] + node[part.y] * node[y] : 0;
    return {
      last: dot(last, '$imbalanceX', '$imbalanceY'),
      older: dot(older, '$imbalanceX', '$imbalanceY'),
      lastLast: dot(last, last.responseX, last.responseY),
      lastOlder: dot(last, older.responseX, older.responseY),
      olderOlder: dot(older, older.responseX, older.responseY),
    };
  },
);

/** Makes a blend of the corrections the direction to search. The last becomes the older, and a new one is opened. */
export const recall = rule({ ...onHost, params, inputs: ['ofLast', 'ofOlder'] }, (view, { last, older }, step) => {
  const node = view as Fields;
  node.$trialX = node.$compliance > 0 ? step.ofLast * node[last.x] + step.ofOlder * node[older.x] : 0;
  node.$trialY = node.$compliance > 0 ? step.ofLast * node[last.y] + step.ofOlder * node[older.y] : 0;
  for (const part of ['x', 'y', 'responseX', 'responseY'] as const) node[older[part]] = node[last[part]];
  [node[last.x], node[last.y], node[last.responseX], node[last.responseY]] = [
    node.vx,
    node.vy,
    node.$imbalanceX,
    node.$imbalanceY,
  ];
});

export const closeCorrection = rule({ ...onHost, params }, (view, { last }) => {
  const node = view as Fields;
  [node[last.x], node[last.y]] = [node.vx - node[last.x], node.vy - node[last.y]];
  node[last.responseX] -= node.$imbalanceX;
  node[last.responseY] -= node.$imbalanceY;
});

export const driving = reduction(
  { ...onHost, params: { drive }, combine: { squared: 'sum', speed: 'max' } },
  (node, p) => {
    const [fx, fy] = p.drive(node);
    return { squared: node.held ? 0 : fx * fx + fy * fy, speed: Math.max(Math.abs(node.vx), Math.abs(node.vy)) };
  },
);

export const imbalance = reduction({ ...onHost, combine: { squared: 'sum', scaled: 'sum' } }, (node) => {
  const squared = node.$imbalanceX ** 2 + node.$imbalanceY ** 2;
  return { squared, scaled: squared * node.$compliance };
});

export const offerResidual = rule({ ...onHost }, (node) => {
  node.$smoothX = node.$coarseCell < 0 ? 0 : node.$imbalanceX;
  node.$smoothY = node.$coarseCell < 0 ? 0 : node.$imbalanceY;
});

export const turn = rule({ ...onHost, inputs: ['beta'] }, (node, _, { beta }) => {
  const isSolved = node.$compliance > 0;
  node.$trialX = isSolved ? node.$compliance * node.$imbalanceX + node.$smoothX + beta * node.$trialX : 0;
  node.$trialY = isSolved ? node.$compliance * node.$imbalanceY + node.$smoothY + beta * node.$trialY : 0;
});

export const moveAsOne = rule({ ...onHost }, (node) => {
  node.$trialX = node.held ? 0 : 1;
});

export const curvature = reduction({ ...onHost, combine: { product: 'sum' } }, (node) => ({
  product: node.$trialX * node.$responseX + node.$trialY * node.$responseY,
}));

export const advance = rule({ ...onHost, inputs: ['alpha'] }, (node, _, { alpha }) => {
  const length = node.$compliance > 0 ? alpha : 0;
  node.vx += length * node.$trialX;
  node.vy += length * node.$trialY;
  node.$imbalanceX -= length * node.$responseX;
  node.$imbalanceY -= length * node.$responseY;
});
