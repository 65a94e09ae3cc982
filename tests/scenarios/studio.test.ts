// The part of the shared suite that needs a browser.

import { startScenario } from 'cytoforge';
import { scenarios } from 'cytoforge/scenarios';
import { describe, expect, onTestFinished } from 'vitest';
import { paintOf, testInBrowser, useStudio } from '../studio/support.ts';
import { QUICK } from './quick/index.ts';

const open = useStudio({ width: 360, height: 480 });

describe.each(Object.keys(QUICK))('%s', (scenario) => {
  testInBrowser('draws in the studio, and ends there on the same bits as in Node', async () => {
    const { params } = QUICK[scenario];
    const page = await open({ scenario, params });
    const { share, colours } = await paintOf(page);
    expect(await page.textContent('#title')).toBe(scenario);
    expect(await page.getAttribute('body', 'data-state')).toBe('finished');
    expect(share).toBeGreaterThan(0.002);
    expect(share).toBeLessThan(0.9);
    // Cells of one kind that meet along edges are flat colour and outline, with no shading.
    expect(colours).toBeGreaterThan(['relax', 'openvt-chain'].includes(scenario) ? 2 : 4);

    const { sim, duration } = await startScenario(scenarios[scenario], { params, seed: 7, threads: 1, onWarning() {} });
    onTestFinished(() => sim.dispose());
    await sim.runUntil(duration);
    expect(await page.textContent('#state-hash')).toBe(sim.stateHash());
  });
});
