import type { Entity } from '../../src/engine.ts';

/** What passes between a particle and a piece of wall. Fields start as -0 or 0.5, so that V8 stores them as doubles. */
export class Terms {
  /** The viscous force for a unit difference in velocity, and the elastic force on the particle. */
  friction = -0;
  forceX = -0;
  forceY = -0;
  /** What multiplies the difference in velocity in the velocity gradient, and in the rate of compression. */
  flowX = -0;
  flowY = -0;
  squeezeX = -0;
  squeezeY = -0;

  add(other: Terms, share: number): void {
    this.friction += share * other.friction;
    this.forceX += share * other.forceX;
    this.forceY += share * other.forceY;
    this.flowX += share * other.flowX;
    this.flowY += share * other.flowY;
    this.squeezeX += share * other.squeezeX;
    this.squeezeY += share * other.squeezeY;
  }
}

/** The sum of those between one particle and one body. */
export class Touch extends Terms {
  /** To the outline, negative inside the body; and the unit vector that leads out of it. */
  distance = Infinity;
  awayX = 0.5;
  awayY = 0.5;
  /** The nearest segment, and how far along it the nearest point lies, from 0 to 1. */
  segment = 0;
  foot = 0.5;
  isFelt = true;
  /** Its part of 1 - gamma. */
  hidden = -0;

  constructor(readonly particle: Entity) {
    super();
  }
}

/** For a body whose wall does not move as one: is told where on the wall each term arises. */
export interface Spread {
  /** At the share `along` of segment k. */
  add(touch: Touch, k: number, along: number, terms: Terms): void;
  /** This length of segment k is in contact with particles of this mean viscosity. */
  wet?(k: number, length: number, viscosity: number): void;
}
