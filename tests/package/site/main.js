import { startScenario } from 'cytoforge';
import { mount } from 'cytoforge/view';
import model from './model.ts';

async function show() {
  const { sim, duration } = await startScenario(model, { seed: 1, threads: 2, params: { duration: 200 } });
  await sim.runUntil(duration);
  await mount(document.querySelector('#view'), sim);
  const canvases = document.querySelectorAll('#view canvas').length;
  document.querySelector('output').textContent = JSON.stringify({
    threads: sim.threads,
    canvases,
    stateHash: sim.stateHash(),
  });
}

show();
