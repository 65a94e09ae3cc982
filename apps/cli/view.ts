import { spawn } from 'node:child_process';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import { checkNumber } from '../../src/engine.ts';
import { findScenario } from './find-scenario.ts';
import { serveStudio } from './view-server.ts';
import { findSubject, sweepSubject } from './view-subject.ts';

/** Tried first, so that a link still works after the studio is started again. */
const USUAL_PORT = 4780;
const OPENERS: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ['open'],
  win32: ['rundll32', 'url.dll,FileProtocolHandler'],
};

function openBrowser(address: string): void {
  const { CI, BROWSER } = process.env;
  if (CI || BROWSER?.toLowerCase() === 'none') return;
  const [command, ...args] = BROWSER ? [BROWSER] : (OPENERS[process.platform] ?? ['xdg-open']);
  spawn(command, [...args, address], { stdio: 'ignore', detached: true })
    .on('error', () => console.error(`Could not start ${command}. Open the address in a browser yourself.`))
    .unref();
}

async function view(target: string | undefined, flags: { port?: string; model?: string }): Promise<void> {
  const { model } = flags;
  const subject =
    model === undefined
      ? findSubject(target)
      : sweepSubject(target ?? '.', { target: model, scenario: await findScenario(model) });
  const site = join(dirname(fileURLToPath(import.meta.resolve('cytoforge/package.json'))), 'dist', 'studio');
  const server =
    flags.port === undefined
      ? await serveStudio(site, subject, USUAL_PORT).catch(() => serveStudio(site, subject))
      : await serveStudio(
          site,
          subject,
          checkNumber('--port', Number(flags.port), { integer: true, min: 0, max: 65535 }),
        );
  console.log(`The studio is at ${server.address}\nPress Ctrl-C to stop.`);
  openBrowser(server.address);
  await new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  await server.close();
}

export function addView(program: Command): void {
  program
    .command('view')
    .description('open the studio in a browser')
    .argument(
      '[target]',
      "a built-in name, a .ts file to reload on save, a PhysiCell project, or a run's or a sweep's folder",
    )
    .option('--model <file>', 'for a sweep: its model, if that is not built in')
    .option('--port <N>', `port on 127.0.0.1 (default: ${USUAL_PORT}, or any free one)`)
    .action(view);
}
