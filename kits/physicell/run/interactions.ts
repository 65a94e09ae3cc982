// What neighbours do to each other in a mechanics step: springs, phagocytosis, attack and fusion.

import { type Entity, plugin, type Random } from '../../../engine.ts';
import { noteChanges, spanOf } from './cells.ts';
import { Spring } from './components.ts';
import { neighbourFinder } from './contacts.ts';
import { absorb } from './life.ts';
import { Springs } from './springs.ts';
import { happens, PROJECT, Tissue } from './tissue.ts';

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
  const hasRoom = (cell: Entity): boolean => springs.countOf(cell) + 1 <= values[at.maxAttachments][cell];
  for (const cell of cells) {
    const attachment = dt * values[at.attachment][cell];
    const detachment = dt * values[at.detachment][cell];
    if (detachment > 0) springs.shed(cell, () => happens(random, detachment));
    if (!(attachment > 0 && hasRoom(cell))) continue;
    for (const other of neighboursOf(cell)) {
      if (!hasRoom(other) || springs.between(cell, other) >= 0) continue;
      if (happens(random, attachment * values[at.affinity + state.type[other]][cell])) springs.attach(cell, other);
      if (!hasRoom(cell)) break;
    }
  }
}

/** One live cell goes through its neighbours, with at most one meal and one fusion. Gives whether it took any in. */
function meet({ tissue, springs, random, dt, neighboursOf }: Encounter, cell: Entity): boolean {
  const { values, state, project } = tissue;
  const { type, vitality, attackTarget, $gone } = state;
  const { at } = project.words;
  let hasEaten = false;
  let hasFused = false;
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
  springs.detach(springs.between(cell, target));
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
        if (sticky.length + actors.length === 0 && springs.isEmpty) return;
        const encounter = {
          tissue,
          springs,
          random,
          dt: spanOf(tissue, 'mechanics'),
          neighboursOf: neighbourFinder(tissue),
        };
        if (project.hasSprings) {
          turnOverSprings(encounter, sticky);
          springs.pull();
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
