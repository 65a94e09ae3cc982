import { join } from 'node:path';
import { zipSync } from 'fflate';
import { expect } from 'vitest';
import { drop, rerun, resultsOf, runCommand, testInBrowser, useStudio, view } from '../studio/support.ts';
import { cytoforge, temporaryFolder } from '../support/command.ts';
import { BUSY, texts, write } from './support.ts';

const open = useStudio({ width: 1100, height: 600 });

testInBrowser('a dropped zip or folder starts its project', async () => {
  const page = await open({ scenario: 'relax', params: { duration: 0.1 } });
  await resultsOf(page);
  const files = texts({ ...BUSY, overall: { max_time: 1 } });
  const packed = Object.entries(files).map(([path, text]) => [path.replace('demo', 'packed'), Buffer.from(text)]);
  await rerun(page, () => drop(page, 'project.zip', zipSync(Object.fromEntries(packed))));
  await page.waitForSelector('#title:text-is("packed")');
  // Only the browser itself can make the drop of a folder.
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [write(temporaryFolder(), BUSY)], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'])
    await session.send('Input.dispatchDragEvent', { type, x: 500, y: 300, data });
  await page.waitForSelector('#title:text-is("demo")');
});

testInBrowser('a project, and a model that loads it, run in the studio as on the command line', async () => {
  const project = write(temporaryFolder(), BUSY);
  const model = join(project, '..', 'own', 'model.ts');
  cytoforge(['init', project, model]);
  const { stateHash } = runCommand(['run', project, '--seed', '7']);
  for (const target of [project, model]) {
    const page = await open({}, (await view([target])).address);
    expect((await resultsOf(page)).stateHash).toBe(stateHash);
  }
});
