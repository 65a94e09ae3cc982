import { Collider, startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { buildPeer, type Peer } from '../bombardment/peer.ts';
import { type Benchmark, median, ROUNDS } from '../report.ts';

const CASES = [
  {
    name: 'Small cell, thick fine jet at 100',
    params: { cellDiameter: 100, jetWidth: 10, jetSpeed: 100 },
    atMost: 1.5,
  },
  { name: 'Big cell, thick fine jet at 50', params: { cellDiameter: 500, jetWidth: 50, jetSpeed: 50 }, atMost: 2 },
];

/** In ns: soon after the jet has struck. Later, the collisions have made rounding errors as large as a grain. */
const COMPARED_AT = 0.25;

async function race(
  params: Record<string, number>,
  peer: Peer | undefined,
): Promise<{ ours: number; theirs: number; work: number; apart: number }> {
  const run = await startScenario(scenarios.bombardment, { params, seed: 1, backend: 'wasm', threads: 1 });
  const { sim } = run;
  const { seconds: theirs, positions } = peer?.(sim, run.params as never) ?? { seconds: Number.NaN, positions: [] };
  const start = performance.now();
  await sim.runUntil(run.duration);
  const ours = (performance.now() - start) / 1000;
  const { x, y } = sim.columns(Collider);
  const gaps = [...sim.query(Collider)].map((ball, k) =>
    Math.hypot(x[ball] - positions[2 * k], y[ball] - positions[2 * k + 1]),
  );
  const work = sim.steps * gaps.length;
  sim.dispose();
  return { ours, theirs, work, apart: Math.max(...gaps) };
}

export default (async function* () {
  const peer = buildPeer();
  yield `wasm, f64, 1 thread, 75,000 steps, median of ${ROUNDS} runs. C++: ${peer ? 'before each' : 'not run, since g++ is not on the PATH'}`;
  for (const { name, params, atMost } of CASES) {
    const races = [];
    for (let round = 0; round < ROUNDS; round++) races.push(await race(params, peer));
    const [ours, theirs] = [median(races.map(({ ours }) => ours)), median(races.map(({ theirs }) => theirs))];
    yield { name, value: ours, unit: 's' };
    yield { name: '  cost', value: (1e9 * ours) / races[0].work, unit: 'ns per particle and step' };
    if (!peer) continue;
    yield { name: '  C++ on this machine', value: theirs, unit: 's' };
    yield { name: "  time over C++'s", value: ours / theirs, atMost };
    const { apart } = await race({ ...params, duration: COMPARED_AT }, peer);
    yield {
      name: `  greatest difference from its positions at ${COMPARED_AT} ns`,
      value: apart,
      unit: 'nm',
      atMost: 1e-3,
    };
  }
} satisfies Benchmark);
