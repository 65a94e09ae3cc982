import type { Selection } from '../../core/selection.ts';
import { AXES } from '../../core/space.ts';
import type { Column } from '../../core/storage.ts';
import type { Range } from '../../kernel/kernel.ts';
import { checkReachFits } from '../../spatial/reach.ts';
import type { GpuContext } from './context.ts';
import { Levels } from './levels.ts';
import { makeScan, scanRoom } from './scan.ts';
import { makePass, type Pass, type Shader } from './shader.ts';
import type { Pairing } from './sum-passes.ts';

const FAULTS = ['its position is not finite. Check the systems that set it.'];
/** A walk is given up for a run through all members only if it has this many more bins than there are members. */
const LEAST_BINS_TO_SKIP = 64;

/**
 * The neighbour search on the device. Members are sorted by a hash of their bin, and within a bucket by slot, so space
 * needs no bounds and the order depends on the positions alone. Sums walk the bins: there are no lists to outgrow.
 */
export class Bins implements Pairing {
  sorts = 0;
  readonly #levels: Levels;
  readonly #positions: Column[];
  readonly #size: Column | undefined;
  readonly #passes: { clear: Pass; count: Pass; scatter: Pass; settle: Pass };
  readonly #scan: (first: number, count: number) => void;
  /** Two for each member, in sorted order: position and slot, then bin and level. */
  #points: GPUBuffer | undefined;
  /** Each slot's place in the race for its bucket, the members in that order, and where each bucket starts. */
  #index: GPUBuffer | undefined;
  #buckets = 0;
  #seen = -1;

  constructor(
    private readonly context: GpuContext,
    private readonly selection: Selection,
    range: Range,
  ) {
    const { entities, space } = context.host;
    if (typeof range === 'number') checkReachFits(space, range / 2);
    this.#levels = new Levels(context, selection, range);
    this.#positions = AXES.map((axis) => entities.storage.column(axis));
    this.#size = typeof range === 'number' ? undefined : entities.storage.column(range.field);
    this.#scan = makeScan(context, () => this.#index as GPUBuffer);
    const overMembers = (element: string, body: (shader: Shader) => string): Pass =>
      makePass(
        context,
        'neighbour-search',
        () => this.#span,
        (shader) => {
          const coordinates = AXES.map((axis) => context.word(shader, axis, 'slot'));
          return `${context.faults.guard(shader)}
${context.eachMember(shader, selection)}
${this.#levels.reach(shader)}
${this.#declare(shader, element)}
let position = bitcast<vec3<f32>>(vec3(${coordinates.join(', ')}));
let level = levelOf(reach, greatestReach());
let bin = vec4(wrapped(binOf(position, gridOf(level)), gridOf(level)), level);
let bucket = starts + bucketOf(bin);
${body(shader)}`;
        },
      );
    const raced = (shader: Shader): string => shader.int(() => this.#span, 'span');
    this.#passes = {
      clear: makePass(
        context,
        'neighbour-search',
        () => this.#buckets + 1,
        (shader) => `${this.#declare(shader, 'i32')}\nindex[starts + item] = 0;`,
      ),
      count: overMembers(
        'atomic<i32>',
        (shader) =>
          `if (!(isFinite(position.x) && isFinite(position.y) && isFinite(position.z))) { report(1, ${context.word(shader, 'id', 'slot')}); }
atomicStore(&index[item], atomicAdd(&index[bucket], 1));`,
      ),
      scatter: overMembers('i32', (shader) => `index[${raced(shader)} + index[bucket] + index[item]] = slot;`),
      // Counting the lesser slots in its bucket gives each member a place that no race can change.
      settle: overMembers(
        'i32',
        (shader) =>
          `var rank = index[bucket];
for (var k = index[bucket]; k < index[bucket + 1]; k++) { rank += i32(index[${raced(shader)} + k] < slot); }
${this.#pointsIn(shader)}[2 * rank] = vec4(bitcast<vec3<i32>>(position), slot);
points[2 * rank + 1] = bin;`,
      ),
    };
  }

  update(): void {
    const { context, selection } = this;
    const count = selection.members.length;
    const sizes = selection.version + (this.#size?.version ?? 0);
    const positions = this.#positions.reduce((total, { version }) => total + version, sizes);
    if (positions === this.#seen) return;
    this.#levels.update();
    this.#seen = positions;
    this.#buckets = 2 ** Math.ceil(Math.log2(Math.max(count, 1)));
    const what = `The neighbour search of ${count} entities`;
    this.#points = context.queue.atLeast(this.#points, 8 * count, what);
    this.#index = context.queue.atLeast(
      this.#index,
      this.#starts + this.#buckets + 1 + scanRoom(this.#buckets + 1),
      what,
    );
    if (count === 0) return;
    const { clear, count: tally, scatter, settle } = this.#passes;
    clear();
    context.faults.watch('neighbour-search', FAULTS);
    tally();
    this.#scan(this.#starts, this.#buckets + 1);
    scatter();
    settle();
    this.sorts++;
  }

  own(shader: Shader): string {
    return `let slot = ${this.#pointsIn(shader)}[2 * item].w;`;
  }

  around(shader: Shader, body: string, isVisitor: boolean): string {
    const { space } = this.context.host;
    const periods = `vec3(${AXES.map((axis) => shader.constant(space[axis].period)).join(', ')})`;
    const own = AXES.map((axis) => isVisitor && this.context.word(shader, axis, 'slot'));
    const count = shader.int(() => this.selection.members.length);
    this.#pointsIn(shader);
    // The margin covers rounding in the distance, and in periodic space that of the image too. A very large entity
    // would walk more bins than there are members, and so runs through all the members instead.
    return `${this.#levels.reach(shader)}
${this.#declare(shader, 'i32')}
let position = bitcast<vec3<f32>>(${isVisitor ? `vec3(${own})` : 'points[2 * item].xyz'});
let slack = select(vec3(0.0), 1e-6 * (abs(position) + ${periods}), ${periods} > vec3(0.0));
for (var levels = usedLevels(); levels != 0; levels &= levels - 1) {
let level = countTrailingZeros(levels);
let grid = gridOf(level);
let margin = (1.0001 * (reach + grid.reach) + slack) * vec3(1.0, 1.0, ${space.dimensions - 2}.0);
let low = binOf(position - margin, grid);
let spanned = binOf(position + margin, grid) - low + 1;
let walk = select(spanned, min(spanned, grid.bins), grid.bins > vec3(0));
let takesAll = f32(walk.x) * f32(walk.y) * f32(walk.z) > f32(${count} + ${LEAST_BINS_TO_SKIP});
let across = select(walk, vec3(1), takesAll);
for (var z = 0; z < across.z; z++) { for (var y = 0; y < across.y; y++) { for (var x = 0; x < across.x; x++) {
let bin = vec4(${AXES.some((axis) => space[axis].period > 0) ? 'wrapped(low + vec3(x, y, z), grid)' : 'low + vec3(x, y, z)'}, level);
let bucket = starts + bucketOf(bin);
let last = select(index[bucket + 1], ${count}, takesAll);
for (var k = select(index[bucket], 0, takesAll); k < last; k++) {
let home = points[2 * k + 1];
if (select(any(home != bin), home.w != level, takesAll)) { continue; }
let point = points[2 * k];
let other = point.w;
if (other == slot) { continue; }
${body}
}}}}}`;
  }

  otherField(name: string): string | undefined {
    return (AXES as readonly string[]).includes(name) ? `bitcast<f32>(point.${name})` : undefined;
  }

  get #span(): number {
    return this.selection.end - this.selection.start;
  }

  get #starts(): number {
    return this.#span + this.selection.members.length;
  }

  #pointsIn(shader: Shader): string {
    return shader.buffer('points', () => this.#points as GPUBuffer, 'vec4<i32>');
  }

  /** Declares `index`, `starts` and bucketOf(bin). Bins that are adjacent along x have adjacent buckets. */
  #declare(shader: Shader, element: string): string {
    this.#levels.declare(shader);
    shader.buffer('index', () => this.#index as GPUBuffer, element);
    shader.declare(`fn bucketOf(bin: vec4<i32>) -> i32 {
  let row = u32(bin.y) * 0x9e3779b1u + u32(bin.z) * 0x85ebca6bu + u32(bin.w) * 0xc2b2ae35u;
  let mixed = (row ^ (row >> 15u)) * 0x2c1b3c6du;
  return (bin.x + i32(mixed >> 8u)) & ${shader.int(() => this.#buckets - 1, 'bucket mask')};
}`);
    return `let starts = ${shader.int(() => this.#starts)};`;
  }
}
