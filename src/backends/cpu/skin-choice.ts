import type { Moment } from '../backend.ts';

/** Smaller lists cost too little memory to matter. */
const LEAST_MEMBERS = 250_000;
/** A list that serves no more moments than this saves no time by its skin, which usually brings 1.7 times the pairs. */
const SHORT_LIFE = 2.3;
/** A skin is taken up again after `CALM_BUILDS` in a row at a pace that it would outlast this many moments. */
const LONG_LIFE = 4;
const CALM_BUILDS = 8;

/** It is saved with the simulation, since the choice sets the order in which forces are added. */
export const FIRST_SKIN_RECORD = { isBare: false, meanLife: LONG_LIFE, life: 0, calm: 0, steps: -1, time: 0 };

/** Decides when a large list that is rebuilt at nearly every step, as in a growing colony, is better off with no skin. */
export class SkinChoice {
  constructor(
    private readonly skin: number,
    private readonly record: typeof FIRST_SKIN_RECORD,
    private readonly moment: Moment,
  ) {}

  get current(): number {
    return this.record.isBare ? 0 : this.skin;
  }

  noteUse(): void {
    const { record, moment } = this;
    if (record.steps === moment.steps && record.time === moment.time) return;
    record.steps = moment.steps;
    record.time = moment.time;
    record.life++;
  }

  /** Call it before each rebuild. `staysWithin` tells whether the last list would still hold, had it had that skin. */
  review(members: number, staysWithin: (skin: number) => boolean): void {
    const { record } = this;
    if (record.isBare) {
      record.calm = staysWithin(this.skin / LONG_LIFE) ? record.calm + 1 : 0;
      // With no life, an iteration is moving the entities within one moment, and each round would need a list.
      record.isBare = record.life > 0 && record.calm < CALM_BUILDS;
    } else {
      record.meanLife += (Math.min(record.life || LONG_LIFE, 2 * LONG_LIFE) - record.meanLife) / 8;
      record.isBare = members >= LEAST_MEMBERS && record.meanLife <= SHORT_LIFE;
      record.calm = 0;
    }
    if (record.isBare) record.meanLife = LONG_LIFE;
    record.life = 0;
  }
}
