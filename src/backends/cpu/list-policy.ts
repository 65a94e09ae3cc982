// When to patch a neighbour list and when to build it anew, and how thick its skin is. The choices set the order in
// which forces are added, so they rest on counts that are saved with the simulation, and never on timing.

import type { Changes } from '../../spatial/list-patcher.ts';
import type { Moment } from '../backend.ts';

/** Smaller lists cost too little memory to matter. */
const LEAST_BARE_MEMBERS = 250_000;
/** A list that serves no more moments than this saves no time by its skin, which usually brings 1.7 times the pairs. */
const SHORT_LIFE = 2.3;
/** A skin is taken up again after `CALM_BUILDS` in a row at a pace that it would outlast this many moments. */
const LONG_LIFE = 4;
const CALM_BUILDS = 8;

/**
 * Costs, in units of what a build spends on one member. A patch costs `member` for each member, since loops that derive
 * tables from a full list must do so again. A newcomer's rank is far from its neighbours', which in a half list costs
 * `misplaced` at every moment until the next build.
 */
const COSTS = {
  half: { mover: 3.5, turnover: 9, member: 0.01, misplaced: 0.35 },
  full: { mover: 5, turnover: 7, member: 0.3, misplaced: 0.02 },
};
const COST_OF_ANY_BUILD = 100;
/** A sum over a half list costs about this for each member. */
const COST_OF_SUM = 0.3;
/** As shares of the full skin: the first of a list that may be a half one, and the least. */
const [FIRST_SHARE, LEAST_SHARE] = [0.5, 0.4];
/** The bins are laid out for the members of the last build. They suit until this share of those are new. */
const MOST_MISPLACED = 0.2;

export const FIRST_RECORD = {
  isBare: false,
  share: 1,
  meanLife: LONG_LIFE,
  /** The moments served since the last build, and the last of them. */
  life: 0,
  steps: -1,
  time: 0,
  calm: 0,
  /** Since the last build: the cost of patches, their recent cost for a moment, the life at the last, and newcomers. */
  spent: 0,
  rate: 0,
  patchedAt: 0,
  misplaced: 0,
};

export class ListPolicy {
  constructor(
    private readonly fullSkin: number,
    /** Whether the skin may be thinned. A sum that states its own keeps it. */
    private readonly isFlexible: boolean,
    private readonly record: typeof FIRST_RECORD,
    private readonly moment: Moment,
  ) {}

  get skin(): number {
    return this.record.isBare ? 0 : this.record.share * this.fullSkin;
  }

  noteUse(): void {
    const { record, moment } = this;
    if (record.steps === moment.steps && record.time === moment.time) return;
    record.steps = moment.steps;
    record.time = moment.time;
    record.life++;
  }

  /**
   * Whether to patch. Patches grow dearer as a list ages, so the mean cost of a moment is least if the list is rebuilt
   * when their cost for a moment passes that mean, with the last build counted in.
   */
  allowsPatch({ count, vacated, added, moved }: Changes, isHalf: boolean): boolean {
    const { record } = this;
    const costs = isHalf ? COSTS.half : COSTS.full;
    const build = count + COST_OF_ANY_BUILD;
    const moments = Math.max(record.life - record.patchedAt, 1);
    const patch = costs.mover * moved.length + costs.turnover * (added.length + vacated.length) + costs.member * count;
    const cost = patch + costs.misplaced * record.misplaced * moments;
    // The time until the first patch was bought by the build, and says nothing of how long a patch will last.
    if (record.spent === 0) record.rate = cost;
    else record.rate += (cost / moments - record.rate) * Math.min(moments / 4, 1);
    record.spent += cost;
    record.misplaced += added.length;
    record.patchedAt = record.life;
    const isDue = record.rate * record.life > build + record.spent || record.misplaced > MOST_MISPLACED * count;
    return !isDue && !record.isBare && patch < 0.6 * build;
  }

  /** Call it before each build. `staysWithin` tells whether the last list would still hold, had it had that skin. */
  noteBuild(members: number, last: 'none' | 'half' | 'full', staysWithin: (skin: number) => boolean): void {
    const { record } = this;
    if (!this.isFlexible || last === 'full') record.share = 1;
    else record.share = last === 'none' ? FIRST_SHARE : this.#betterShare(members);
    if (record.isBare) {
      record.calm = staysWithin(this.fullSkin / LONG_LIFE) ? record.calm + 1 : 0;
      // With no life, an iteration is moving the entities within one moment, and each round would need a list.
      record.isBare = record.life > 0 && record.calm < CALM_BUILDS;
    } else {
      record.meanLife += (Math.min(record.life || LONG_LIFE, 2 * LONG_LIFE) - record.meanLife) / 8;
      record.isBare = members >= LEAST_BARE_MEMBERS && record.share === 1 && record.meanLife <= SHORT_LIFE;
      record.calm = 0;
    }
    if (record.isBare) record.meanLife = LONG_LIFE;
    record.life = record.spent = record.rate = record.patchedAt = record.misplaced = 0;
  }

  /**
   * With a skin s, upkeep goes as 1 / s and a sum as (1 + s)^3. This moves half way, by ratio, to the skin at which
   * their total is least.
   */
  #betterShare(members: number): number {
    const { share, spent, life } = this.record;
    const skin = share * this.fullSkin;
    const upkeep = (1 + spent / (members + COST_OF_ANY_BUILD)) / Math.max(life, 1);
    const best = Math.sqrt((upkeep * skin * (1 + skin)) / (3 * COST_OF_SUM));
    return Math.min(Math.max(share * Math.sqrt(best / skin) || 1, LEAST_SHARE), 1);
  }
}
