// Builds peer.cpp, and runs it from the present state of a bombardment.

import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Bond, Collider, Mass, Pressurised, type Simulation } from 'cytoforge';

export type Peer = (sim: Simulation, p: Record<string, number>) => { seconds: number; positions: number[] };

function inputOf(sim: Simulation, p: Record<string, number>): string {
  const [balls, bonds, ring] = [Collider, Bond, Pressurised].map((kind) => [...sim.query(kind)]);
  const { x, y, vx, vy, radius, mass, bondA, bondB, restLength } = sim.columns(Collider, Mass, Bond);
  const place = new Map(balls.map((ball, index) => [ball, index]));
  return [
    [Math.round(p.duration / p.dt), p.dt, p.modulus / (1 - p.poisson ** 2), p.damping, p.friction, p.cellDiameter / 2],
    [p.bondStiffness, p.bondDamping, p.breakStrain, p.pressureForce, p.drag, balls.length, bonds.length, ring.length],
    ...balls.map((ball) => [x, y, vx, vy, radius, mass].map((column) => column[ball])),
    ...bonds.map((bond) => [place.get(bondA[bond]), place.get(bondB[bond]), restLength[bond]]),
    ring.map((lipid) => place.get(lipid)),
  ]
    .flat()
    .join(' ');
}

/** Undefined without g++. */
export function buildPeer(): Peer | undefined {
  if (spawnSync('g++', ['--version']).status !== 0) return undefined;
  const folder = mkdtempSync(join(tmpdir(), 'cytoforge-peer-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  const [source, program] = [fileURLToPath(new URL('peer.cpp', import.meta.url)), join(folder, 'peer')];
  execFileSync('g++', ['-std=c++17', '-O3', '-march=native', source, '-o', program]);
  return (sim, params) => {
    const output = execFileSync(program, { input: inputOf(sim, params), encoding: 'utf8' });
    const [seconds, ...positions] = output.split(' ').map(Number);
    return { seconds, positions };
  };
}
