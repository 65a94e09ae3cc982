// The grids of the search on the device. Size classes halve in reach, and each has bins as wide as its own range.

import type { Selection } from '../../core/selection.ts';
import { AXES } from '../../core/space.ts';
import type { Range } from '../../kernel/kernel.ts';
import { FARTHEST_BIN } from '../../spatial/grid.ts';
import { reachLimit } from '../../spatial/reach.ts';
import type { GpuContext } from './context.ts';
import { makePass, type Pass, type Shader } from './shader.ts';
import { declareLibrary } from './wgsl.ts';

const LEVELS = 4;
/** The table has the greatest reach, then for each level its own, bins per length along each axis, and bins per period. */
const LEVEL_WORDS = 7;
const TABLE_WORDS = 1 + LEVELS * LEVEL_WORDS;

const FAULTS = [
  'its size is negative or not finite. Check the systems that set it.',
  'its interaction range is more than half the periodic box. Enlarge the space or shorten the range.',
];

export class Levels {
  readonly #table: GPUBuffer;
  readonly #passes: Pass[];

  constructor(
    private readonly context: GpuContext,
    selection: Selection,
    private readonly range: Range,
  ) {
    const { space } = context.host;
    this.#table = context.queue.buffer(TABLE_WORDS, 'The table of grids');
    const pass = (count: () => number, write: (shader: Shader) => string): Pass =>
      makePass(context, 'neighbour-search', count, (shader) => {
        shader.buffer('table', () => this.#table, 'atomic<i32>');
        return write(shader);
      });
    const overMembers = (write: (shader: Shader) => string): Pass =>
      pass(
        () => selection.end - selection.start,
        (shader) =>
          [context.faults.guard(shader), context.eachMember(shader, selection), this.reach(shader), write(shader)].join(
            '\n',
          ),
      );
    // Numbers that are not negative are ordered as their bits are. The 1 marks a level as in use.
    const raise = (word: string): string => `atomicMax(&table[${word}], max(bitcast<i32>(reach), 1));`;
    this.#passes = [
      pass(
        () => TABLE_WORDS,
        () => 'atomicStore(&table[item], 0);',
      ),
      overMembers((shader) => {
        const id = context.word(shader, 'id', 'slot');
        return `if (!isFinite(reach) || reach < 0.0) { report(1, ${id}); return; }
if (reach > ${shader.constant(reachLimit(space))}) { report(2, ${id}); return; }
${raise('0')}`;
      }),
      overMembers(() => raise(`1 + ${LEVEL_WORDS} * levelOf(reach, bitcast<f32>(atomicLoad(&table[0])))`)),
      pass(
        () => LEVELS,
        (shader) => {
          const axes = AXES.map((axis, k) => {
            const period = shader.constant(space[axis].period);
            return `{
  let bins = select(0.0, clamp(floor(${period} / width), 1.0, 1e6), ${period} > 0.0);
  atomicStore(&table[row + ${1 + k}], bitcast<i32>(select(1.0 / width, bins / ${period}, bins > 0.0)));
  atomicStore(&table[row + ${4 + k}], i32(bins));
}`;
          });
          return `let row = 1 + ${LEVEL_WORDS} * item;
let greatest = bitcast<f32>(atomicLoad(&table[0]));
let width = select(1.0, 2.0 * max(bitcast<f32>(atomicLoad(&table[row])), greatest / ${2 ** LEVELS}.0), greatest > 1e-30);
${axes.join('\n')}`;
        },
      ),
    ];
  }

  /** Fits the grids to the members' sizes. */
  update(): void {
    for (const pass of this.#passes) {
      this.context.faults.watch('neighbour-search', FAULTS);
      pass();
    }
  }

  /** Declares `reach` for the entity in `slot`. Two entities are neighbours within the sum of their reaches. */
  reach(shader: Shader): string {
    const { range } = this;
    declareLibrary(shader);
    shader.declare(`fn levelOf(reach: f32, greatest: f32) -> i32 {
  var level = 0;
  for (var bound = 0.5 * greatest; level < ${LEVELS - 1} && reach <= bound; bound *= 0.5) { level++; }
  return level;
}`);
    if (typeof range === 'number') return `let reach = ${shader.constant(range / 2)};`;
    const { type } = this.context.host.entities.storage.column(range.field).field;
    const word = this.context.word(shader, range.field, 'slot');
    return `let reach = ${shader.constant(range.times)} * ${type === 'real' ? 'bitcast<f32>' : 'f32'}(${word});`;
  }

  /** Declares LEVELS, Grid, greatestReach(), gridOf(level), binOf(position, grid) and wrapped(bin, grid). */
  declare(shader: Shader): void {
    shader.buffer('table', () => this.#table);
    shader.declare(`const LEVELS = ${LEVELS};
struct Grid { isUsed: bool, reach: f32, perLength: vec3<f32>, bins: vec3<i32> }
fn greatestReach() -> f32 { return bitcast<f32>(table[0]); }
fn gridOf(level: i32) -> Grid {
  let row = 1 + ${LEVEL_WORDS} * level;
  let perLength = bitcast<vec3<f32>>(vec3(table[row + 1], table[row + 2], table[row + 3]));
  return Grid(table[row] != 0, bitcast<f32>(table[row]), perLength, vec3(table[row + 4], table[row + 5], table[row + 6]));
}
fn binOf(position: vec3<f32>, grid: Grid) -> vec3<i32> {
  return vec3<i32>(clamp(floor(position * grid.perLength), vec3(-${FARTHEST_BIN}.0), vec3(${FARTHEST_BIN}.0)));
}
fn wrapped(bin: vec3<i32>, grid: Grid) -> vec3<i32> {
  let bins = max(grid.bins, vec3(1));
  return select(bin, ((bin % bins) + bins) % bins, grid.bins > vec3(0));
}`);
  }
}
