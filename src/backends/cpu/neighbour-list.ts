// A Verlet list: every pair within the range plus a skin, which holds until a member outruns its share of that skin.
// Members that do, or that come or go, are patched in. The list is built anew only when that is cheaper.

import type { Term } from '../../core/component.ts';
import type { Selection } from '../../core/selection.ts';
import type { Inputs, Range, Reduction, Rule } from '../../kernel/kernel.ts';
import { type Layout, torusFor } from '../../spatial/grid.ts';
import type { Changes } from '../../spatial/list-patcher.ts';
import type { NeighbourSearch } from '../../spatial/neighbour-search.ts';
import { dropPairsAmong, type PairList } from '../../spatial/pair-list.ts';
import { checkReachFits, reachLimit } from '../../spatial/reach.ts';
import type { Host } from '../backend.ts';
import { Anchors } from './anchors.ts';
import { FIRST_RECORD, ListPolicy } from './list-policy.ts';

/** The bins suit a reach up to this multiple of the greatest that they were laid out for. */
const MOST_GROWTH = 1.3;

/** What is saved beside the anchors. `needsBothEnds` is set for good once anything has asked for the full list. */
type Saved = Layout & { count: number; needsBothEnds: boolean };

export interface KernelRunner {
  dispatch(kernel: Rule, inputs: Inputs): void;
  reduce(kernel: Reduction, inputs: Inputs): Record<string, number>;
}

export class NeighbourList {
  builds = 0;
  patches = 0;
  #list: PairList | undefined;
  #changes = -1;
  #passiveChanges = -1;
  #versions = -1;
  /** Whether the last look found a mover. If so the next goes straight to finding them all, with the same outcome. */
  #isBusy = false;
  readonly #anchors: Anchors;
  readonly #saved: Saved;
  readonly #policy: ListPolicy;

  constructor(
    private readonly host: Host,
    key: string,
    over: readonly Term[],
    range: Range,
    skin: number | undefined,
    private readonly search: NeighbourSearch,
    private readonly runner: KernelRunner,
    /** Pairs of two of these are left out. */
    private readonly passive?: Selection,
  ) {
    this.#anchors = new Anchors(host, key, over, range);
    const first = { periods: [], stretch: 1, greatest: 0, window: 0, block: 0, count: -1, needsBothEnds: false };
    this.#saved = host.state<Saved>(`layout of ${key}`, first);
    this.#policy = new ListPolicy(
      skin ?? host.skin,
      skin === undefined,
      host.state(`upkeep of ${key}`, FIRST_RECORD),
      host.moment,
    );
  }

  forget(): void {
    this.#list = undefined;
    this.#changes = -1;
  }

  /** With `takesHalf`, it may be a half list. */
  current(takesHalf = false): PairList {
    const saved = this.#saved;
    const { sources, selection } = this.#anchors;
    this.#policy.noteUse();
    if (!takesHalf) saved.needsBothEnds = true;
    if (!takesHalf && saved.window > 0) this.#buildFresh(false);
    let versions = 0;
    for (let k = 0; k < sources.length; k++) versions += sources[k].version;
    const { changes } = selection;
    if (this.passive && this.passive.changes !== this.#passiveChanges) {
      this.#passiveChanges = this.passive.changes;
      this.#list = undefined;
    }
    if (saved.count < 0) this.#buildFresh(false);
    else if (changes !== this.#changes || versions !== this.#versions) this.#update(changes !== this.#changes);
    this.#changes = changes;
    this.#versions = versions;
    this.#list ??= this.#build(false);
    return this.#list;
  }

  #staysWithin(stretch: number): boolean {
    return this.runner.reduce(this.#anchors.drift, { stretch }).excess <= 0;
  }

  /** All choices here rest on saved state, so a resumed run, which has no list to patch, makes the same ones. */
  #update(mayHaveOtherMembers: boolean): void {
    const { count, stretch, window } = this.#saved;
    if (!mayHaveOtherMembers && !this.#isBusy && this.#staysWithin(stretch)) return;
    this.runner.dispatch(this.#anchors.mark, { stretch });
    const changes = this.#anchors.review(count, mayHaveOtherMembers);
    const hasSameMembers = changes.added.length + changes.vacated.length === 0;
    this.#isBusy = changes.moved.length > 0;
    if (hasSameMembers && !this.#isBusy) return;
    if (this.passive || !this.#policy.allowsPatch(changes, window > 0) || !this.#patch(changes))
      this.#buildFresh(hasSameMembers);
  }

  #patch(changes: Changes): boolean {
    const [anchors, saved] = [this.#anchors, this.#saved];
    const greatest = Math.max(anchors.dropAhead(changes.moved, saved.stretch), anchors.drop(changes.added).greatest);
    if (greatest > MOST_GROWTH * saved.greatest || greatest * saved.stretch > reachLimit(this.host.space)) return false;
    saved.count = changes.count;
    this.patches++;
    this.#list &&= this.search.patch(anchors.points, changes);
    return true;
  }

  #buildFresh(hasSameMembers: boolean): void {
    const { space } = this.host;
    const { members } = this.#anchors.selection.refresh();
    const saved = this.#saved;
    const last = saved.window > 0 ? 'half' : saved.count < 0 && !saved.needsBothEnds ? 'none' : 'full';
    this.#policy.noteBuild(members.length, last, (skin) => hasSameMembers && this.#staysWithin(1 + skin));
    this.#list = undefined;
    this.#isBusy = false;
    // If the members are refused, the next use starts afresh.
    saved.count = -1;
    const { greatest, extent } = this.#anchors.drop(members);
    checkReachFits(space, greatest);
    // In a small periodic box the skin gives way.
    saved.stretch = Math.min(1 + this.#policy.skin, reachLimit(space) / greatest);
    saved.greatest = greatest || 1e-6 * extent || 1;
    saved.periods = torusFor(space, extent, saved.greatest);
    this.#anchors.ranks.fill(0, 0, this.host.entities.storage.end);
    this.#list = this.#build(true);
    saved.count = members.length;
  }

  #build(isFresh: boolean): PairList {
    const { points, ranks } = this.#anchors;
    this.builds++;
    const list = this.search.build(points, this.#saved, { ranks, isFresh, mayHalve: !this.#saved.needsBothEnds });
    if (this.passive) dropPairsAmong(list, this.passive.refresh().flags, this.search.lanes);
    return list;
  }
}
