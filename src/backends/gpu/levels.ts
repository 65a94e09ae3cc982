// The grids of the neighbour search on the device. Members are put in levels by size, each with half the reach of the
// one before, and each level has bins about as wide as its own range.

import type { Selection } from '../../core/selection.ts';
import { AXES } from '../../core/space.ts';
import type { Range } from '../../kernel/kernel.ts';
import { FARTHEST_BIN } from '../../spatial/grid.ts';
import { reachLimit } from '../../spatial/reach.ts';
import type { GpuContext } from './context.ts';
import { makePass, type Pass, type Shader } from './shader.ts';
import { declareLibrary } from './wgsl.ts';

const LEVELS = 16;
/**
 * The table has the greatest reach and a bit for each level in use. Then for each level come its greatest reach, its
 * bins per length along each axis, its bins per period, and the number of its members.
 */
const [HEAD_WORDS, LEVEL_WORDS] = [2, 8];
const TABLE_WORDS = HEAD_WORDS + LEVELS * LEVEL_WORDS;
/** Slots that one invocation surveys before it touches the table, so that few queue for its atomics. */
const SLOTS_PER_ITEM = 128;
/** Bins are widened until the walks of any one level of large members take about this many for each member of all. */
const BINS_PER_MEMBER = 256;

const FAULTS = [
  'its size is negative or not finite. Check the systems that set it.',
  'its interaction range is more than half the periodic box. Enlarge the space or shorten the range.',
];

export class Levels {
  readonly #table: GPUBuffer;
  readonly #passes: Pass[];
  #seen = -1;

  constructor(
    private readonly context: GpuContext,
    private readonly selection: Selection,
    private readonly range: Range,
  ) {
    const { space } = context.host;
    this.#table = context.queue.buffer(TABLE_WORDS, 'The table of grids');
    const pass = (count: () => number, write: (shader: Shader) => string): Pass =>
      makePass(context, 'neighbour-search', count, (shader) => {
        shader.buffer('table', () => this.#table, 'atomic<i32>');
        return write(shader);
      });
    const span = (): number => selection.end - selection.start;
    const survey = (before: string, each: (shader: Shader) => string, after: string): Pass =>
      pass(
        () => Math.ceil(span() / SLOTS_PER_ITEM),
        (shader) => `${context.faults.guard(shader)}
${before}
for (var row = item; row < ${shader.int(span)}; row += items) {
let slot = ${shader.int(() => selection.start)} + row;
if (!${context.isMember(shader, selection)}) { continue; }
${this.reach(shader)}
${each(shader)}
}
${after}`,
      );
    // Numbers that are not negative are ordered as their bits are.
    this.#passes = [
      pass(
        () => TABLE_WORDS,
        () => 'atomicStore(&table[item], 0);',
      ),
      survey(
        'var greatest = 0;',
        (shader) => {
          const id = context.word(shader, 'id', 'slot');
          return `if (!isFinite(reach) || reach < 0.0) { report(1, ${id}); continue; }
if (reach > ${shader.constant(reachLimit(space))}) { report(2, ${id}); continue; }
greatest = max(greatest, bitcast<i32>(reach));`;
        },
        'atomicMax(&table[0], greatest);',
      ),
      survey(
        `let greatest = bitcast<f32>(atomicLoad(&table[0]));\nvar found: array<vec2<i32>, ${LEVELS}>;`,
        () => `let level = levelOf(reach, greatest);
found[level] = vec2(max(found[level].x, bitcast<i32>(reach)), found[level].y + 1);`,
        `for (var level = 0; level < ${LEVELS}; level++) {
if (found[level].y == 0) { continue; }
atomicOr(&table[1], 1 << u32(level));
atomicMax(&table[${HEAD_WORDS} + ${LEVEL_WORDS} * level], found[level].x);
atomicAdd(&table[${HEAD_WORDS} + ${LEVEL_WORDS} * level + 7], found[level].y);
}`,
      ),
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
          // A level with few members needs no wider bins, since each of them can run through all the members.
          return `let row = ${HEAD_WORDS} + ${LEVEL_WORDS} * item;
let greatest = bitcast<f32>(atomicLoad(&table[0]));
var half = max(bitcast<f32>(atomicLoad(&table[row])), greatest / ${2 ** LEVELS}.0);
for (var above = ${HEAD_WORDS}; above < row; above += ${LEVEL_WORDS}) {
  let count = atomicLoad(&table[above + 7]);
  if (count <= ${BINS_PER_MEMBER / 8}) { continue; }
  let share = f32(count) / (${BINS_PER_MEMBER}.0 * f32(${shader.int(() => selection.members.length)}));
  half = max(half, bitcast<f32>(atomicLoad(&table[above])) * pow(share, 1.0 / ${space.dimensions}.0));
}
let width = select(1.0, 2.0 * half, greatest > 1e-30);
${axes.join('\n')}`;
        },
      ),
    ];
  }

  /** Fits the grids to the members' sizes, if those or the members have changed. */
  update(): void {
    const { context, range, selection } = this;
    const sizes = typeof range === 'number' ? 0 : context.host.entities.storage.column(range.field).version;
    if (this.#seen === selection.version + sizes) return;
    this.#seen = selection.version + sizes;
    for (const pass of this.#passes) {
      context.faults.watch('neighbour-search', FAULTS);
      pass();
    }
  }

  /** Declares `reach` for the entity in `slot`. Two entities are neighbours within the sum of their reaches. */
  reach(shader: Shader): string {
    const { range } = this;
    declareLibrary(shader);
    shader.declare(`fn levelOf(reach: f32, greatest: f32) -> i32 {
  return clamp((magnitudeBits(greatest) - magnitudeBits(reach)) >> 23u, 0, ${LEVELS - 1});
}`);
    if (typeof range === 'number') return `let reach = ${shader.constant(range / 2)};`;
    const { type } = this.context.host.entities.storage.column(range.field).field;
    const word = this.context.word(shader, range.field, 'slot');
    return `let reach = ${shader.constant(range.times)} * ${type === 'real' ? 'bitcast<f32>' : 'f32'}(${word});`;
  }

  /**
   * Declares Grid, greatestReach(), usedLevels(), gridOf(level), binOf(position, grid) and wrapped(bin, grid).
   * The last takes no remainder of a negative number, which some drivers get wrong.
   */
  declare(shader: Shader): void {
    shader.buffer('table', () => this.#table);
    shader.declare(`struct Grid { reach: f32, perLength: vec3<f32>, bins: vec3<i32> }
fn greatestReach() -> f32 { return bitcast<f32>(table[0]); }
fn usedLevels() -> i32 { return table[1]; }
fn gridOf(level: i32) -> Grid {
  let row = ${HEAD_WORDS} + ${LEVEL_WORDS} * level;
  let perLength = bitcast<vec3<f32>>(vec3(table[row + 1], table[row + 2], table[row + 3]));
  return Grid(bitcast<f32>(table[row]), perLength, vec3(table[row + 4], table[row + 5], table[row + 6]));
}
fn binOf(position: vec3<f32>, grid: Grid) -> vec3<i32> {
  return vec3<i32>(clamp(floor(position * grid.perLength), vec3(-${FARTHEST_BIN}.0), vec3(${FARTHEST_BIN}.0)));
}
fn wrapped(bin: vec3<i32>, grid: Grid) -> vec3<i32> {
  let bins = max(grid.bins, vec3(1));
  let rest = abs(bin) % bins;
  return select(bin, select(rest, bins - rest, (bin < vec3(0)) & (rest > vec3(0))), grid.bins > vec3(0));
}`);
  }
}
