// What neighbours do to each other in a mechanics step: springs, phagocytosis, attack and fusion.
// A spring adds sqrt(k_i A_ij k_j A_ji) (x_j - x_i) to the velocity of cell i. It has no rest length and never snaps.

import { type Entity, plugin, type Random } from '../../../engine.ts';
import { noteChanges, spanOf } from './cells.ts';
import { Spring } from './components.ts';
import { neighbourFinder } from './contacts.ts';
import { absorb } from './life.ts';
import { happens, PROJECT, Tissue } from './tissue.ts';

const NONE: readonly Entity[] = [];

/** The springs by their ends, with the changes of this step, which the engine applies only at its end. */
class Springs {
  readonly partners = new Map<Entity, Entity[]>();
  /** Beside each partner, the spring's entity, or 0 until it has one. */
  readonly #links = new Map<Entity, Entity[]>();
  #fresh: [Entity, Entity][] = [];

  constructor(private readonly tissue: Tissue) {
    const { springA, springB } = tissue.sim.columns(Spring);
    for (const link of tissue.sim.query(Spring)) this.#join(springA[link], springB[link], link);
  }

  of(cell: Entity): readonly Entity[] {
    return this.partners.get(cell) ?? NONE;
  }

  attach(a: Entity, b: Entity): void {
    if (this.of(a).includes(b)) return;
    this.#join(a, b, 0);
    this.#fresh.push([a, b]);
  }

  detach(a: Entity, b: Entity): void {
    for (const [end, other] of [
      [a, b],
      [b, a],
    ]) {
      const place = this.of(end).indexOf(other);
      if (place < 0) return;
      this.partners.get(end)?.splice(place, 1);
      const [link] = this.#links.get(end)?.splice(place, 1) ?? [];
      if (link && end === a) this.tissue.sim.destroy(link, 'detached');
    }
  }

  /** Spawns the new springs that have lasted. It comes last, since a spawn can move the columns. */
  commit(): void {
    for (const [springA, springB] of this.#fresh) {
      const [place, links] = [this.of(springA).indexOf(springB), this.#links.get(springA) ?? []];
      if (place < 0 || links[place] !== 0) continue;
      const link = this.tissue.sim.spawn([Spring], { springA, springB });
      links[place] = (this.#links.get(springB) as Entity[])[this.of(springB).indexOf(springA)] = link;
    }
    this.#fresh = [];
  }

  #join(a: Entity, b: Entity, link: Entity): void {
    for (const [end, other] of [
      [a, b],
      [b, a],
    ]) {
      if (!this.partners.has(end)) for (const map of [this.partners, this.#links]) map.set(end, []);
      this.partners.get(end)?.push(other);
      this.#links.get(end)?.push(link);
    }
  }
}

interface Encounter {
  readonly tissue: Tissue;
  readonly springs: Springs;
  readonly random: Random;
  readonly dt: number;
  neighboursOf(cell: Entity): Entity[];
}

/** Both ends of a pair draw, so their rates add. */
function turnOverSprings({ tissue, springs, random, dt, neighboursOf }: Encounter, cells: Int32Array): void {
  const [{ values, state }, { at }] = [tissue, tissue.project.words];
  const hasRoom = (cell: Entity): boolean => springs.of(cell).length + 1 <= values[at.maxAttachments][cell];
  for (const cell of cells) {
    const [attachment, detachment] = [dt * values[at.attachment][cell], dt * values[at.detachment][cell]];
    if (detachment > 0)
      for (const other of [...springs.of(cell)]) if (happens(random, detachment)) springs.detach(cell, other);
    if (!(attachment > 0 && hasRoom(cell))) continue;
    for (const other of neighboursOf(cell)) {
      if (springs.of(cell).includes(other) || !hasRoom(other)) continue;
      if (happens(random, attachment * values[at.affinity + state.type[other]][cell])) springs.attach(cell, other);
      if (!hasRoom(cell)) break;
    }
  }
}

function pullSprings({ tissue, springs }: Encounter): void {
  const [{ values }, { x, y, z, fx, fy, fz, type }, { at }] = [tissue, tissue.state, tissue.project.words];
  const elasticity = values[at.elasticity];
  for (const [cell, partners] of springs.partners) {
    for (const other of partners) {
      const affinity = values[at.affinity + type[other]][cell] * values[at.affinity + type[cell]][other];
      const stiffness = Math.sqrt(elasticity[cell] * elasticity[other] * affinity);
      fx[cell] += stiffness * (x[other] - x[cell]);
      fy[cell] += stiffness * (y[other] - y[cell]);
      fz[cell] += stiffness * (z[other] - z[cell]);
    }
  }
}

/** One live cell goes through its neighbours, with at most one meal and one fusion. Gives whether it took any in. */
function meet({ tissue, springs, random, dt, neighboursOf }: Encounter, cell: Entity): boolean {
  const [{ values }, { type, vitality, attackTarget, $gone }, { at }] = [tissue, tissue.state, tissue.project.words];
  let [hasEaten, hasFused] = [false, false];
  for (const other of neighboursOf(cell)) {
    if ($gone[other]) break;
    const meal = vitality[other] === 0 ? at.eat + type[other] : at.eatDead + vitality[other] - 1;
    if (!hasEaten && happens(random, dt * values[meal][cell])) {
      absorb(tissue, cell, other, 'eaten');
      hasEaten = true;
    }
    if (vitality[other] !== 0 || $gone[other]) continue;
    const attack = values[at.attack + type[other]][cell] * values[at.immunogenicity + type[cell]][other];
    if (attackTarget[cell] === 0 && happens(random, dt * attack)) {
      attackTarget[cell] = other;
      springs.attach(cell, other);
    }
    if (!hasFused && happens(random, dt * values[at.fuse + type[other]][cell])) {
      absorb(tissue, cell, other, 'fused');
      hasFused = true;
    }
  }
  return hasEaten || hasFused;
}

/** An attack goes on at any distance, until it ends by chance or its target is dead. */
function pressAttack({ tissue, springs, random, dt }: Encounter, cell: Entity): void {
  const [{ values, state }, { at }] = [tissue, tissue.project.words];
  const target = state.attackTarget[cell];
  const isAlive = state.vitality[target] === 0 && state.$gone[target] === 0;
  if (isAlive) {
    const damage = dt * values[at.attackDamage][cell];
    state.damage[target] += damage;
    state.$delivered[cell] += damage;
    state.$attackTime[target] += dt;
  }
  if (isAlive && !happens(random, dt / values[at.attackDuration][cell])) return;
  springs.detach(cell, target);
  state.attackTarget[cell] = 0;
}

export const physicellInteractions = plugin({
  name: 'physicell-interactions',
  stage: 'links',
  options: { project: PROJECT },
  serves: [Spring],
  build(sim, { project }) {
    const tissue = Tissue.of(sim, project);
    const [{ at }, types, random] = [project.words, project.definitions.length, sim.random('physicell interactions')];
    sim.register(Spring);
    const plan = tissue.cached(() => {
      const sticky = tissue.having(at.attachment, 2);
      const hunting = [
        tissue.having(at.eatDead, 3),
        ...[at.eat, at.attack, at.fuse].map((first) => tissue.having(first, types)),
      ];
      const hunters = new Set(hunting.flatMap((cells) => [...cells]));
      const { vitality, attackTarget } = tissue.state;
      return {
        springs: new Springs(tissue),
        sticky: Int32Array.from(sticky).sort(),
        hunters,
        actors: tissue.members.filter(
          (cell) => (attackTarget[cell] !== 0 || (hunters.size > 0 && hunters.has(cell))) && vitality[cell] === 0,
        ),
      };
    });
    sim.addSystem({
      ...{ name: 'physicell-interactions', phase: 'force', uses: ['fx', 'fy', 'fz', 'damage'] },
      run() {
        if (!tissue.due.mechanics) return;
        tissue.follow();
        const { springs, sticky, hunters, actors } = plan();
        if (sticky.length + actors.length + springs.partners.size === 0) return;
        const encounter = {
          tissue,
          springs,
          random,
          dt: spanOf(tissue, 'mechanics'),
          neighboursOf: neighbourFinder(tissue),
        };
        if (project.hasSprings) {
          turnOverSprings(encounter, sticky);
          pullSprings(encounter);
        }
        let hasAbsorbed = false;
        for (const cell of actors) {
          if (tissue.state.$gone[cell]) continue;
          if (hunters.has(cell) && !tissue.state.frozen[cell] && meet(encounter, cell)) hasAbsorbed = true;
          if (tissue.state.attackTarget[cell] !== 0) pressAttack(encounter, cell);
        }
        if (hasAbsorbed) noteChanges(tissue);
        springs.commit();
      },
    });
  },
});
