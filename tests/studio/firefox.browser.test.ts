// Playwright cannot drive an installed Firefox, so a script in the page does the clicking, and reports by a request.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect } from 'vitest';
import { writeLink } from '../../apps/studio/page/link.ts';
import { temporaryFolder } from '../support/command.ts';
import { testNeeding } from '../support/needs.ts';
import { runCommand, SITE } from './support.ts';

const FIREFOX = [process.env.FIREFOX_PATH, '/usr/bin/firefox', '/usr/bin/firefox-esr'].find(
  (path) => path && existsSync(path),
);
const TYPES = { '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml', '.html': 'text/html' };

async function visit() {
  const errors = [];
  console.error = (...parts) => errors.push(parts.join(' '));
  addEventListener('error', ({ message }) => errors.push(message));
  const until = async (selector) => {
    while (!document.querySelector(`${selector}, [data-state=failed]`))
      await new Promise((resolve) => setTimeout(resolve, 50));
    return document.querySelector(selector);
  };
  const first = (await until('[data-settled=true] #state-hash'))?.textContent;
  const move = async (value, selector) => {
    Object.assign(document.querySelector('#timeline'), { value }).dispatchEvent(new Event('input'));
    return (await until(selector))?.textContent;
  };
  const rewound = await move(200, '[data-state=paused] #time');
  const second = await move(400, '[data-settled=true] #state-hash');
  const [canvas, overlay] = document.querySelectorAll('#picture canvas');
  overlay?.dispatchEvent(new WheelEvent('wheel'));
  await new Promise(requestAnimationFrame);
  const pen = new OffscreenCanvas(200, 200).getContext('2d');
  if (canvas) pen.drawImage(canvas, 0, 0, 200, 200);
  const colours = new Set(new Uint32Array(pen.getImageData(0, 0, 200, 200).data.buffer)).size;
  const problem = document.querySelector('#problem-text').textContent;
  await fetch('/report', {
    method: 'POST',
    body: JSON.stringify({ first, rewound, second, colours, problem, errors }),
  });
}

testNeeding('Firefox', FIREFOX !== undefined)(
  "Firefox runs, draws and rewinds a colony, to the command line's hash",
  async () => {
    const server = createServer(async (request, response) => {
      const name = request.url === '/' ? '/index.html' : request.url;
      if (name === '/report') server.emit('report', JSON.parse(await text(request)));
      if (!existsSync(join(SITE, name))) return response.writeHead(404).end();
      const script = name === '/index.html' ? `<script>(${visit})()</script>` : '';
      response.writeHead(200, { 'Content-Type': TYPES[extname(name)] ?? 'application/json' });
      response.end(Buffer.concat([readFileSync(join(SITE, name)), Buffer.from(script)]));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const [{ port }, profile] = [server.address(), temporaryFolder()];
    // Whatever else Firefox would fetch goes to this server as its proxy, and no further.
    const proxy = {
      type: 1,
      http: '127.0.0.1',
      http_port: port,
      ssl: '127.0.0.1',
      ssl_port: port,
      failover_direct: false,
      allow_bypass: false,
    };
    const settings = {
      ...Object.fromEntries(Object.entries(proxy).map(([name, value]) => [`network.proxy.${name}`, value])),
      ...{ 'network.dns.disabled': true, 'network.trr.mode': 5 },
      ...{ 'network.captive-portal-service.enabled': false, 'network.connectivity-service.enabled': false },
    };
    writeFileSync(
      join(profile, 'user.js'),
      Object.entries(settings)
        .map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`)
        .join(''),
    );
    const link = writeLink({ scenario: 'monolayer', params: { duration: 12, cycleTime: 2 }, seed: 7, time: 12 });
    const options = { env: { ...process.env, HOME: profile }, stdio: 'ignore' };
    const firefox = spawn(
      FIREFOX,
      ['--headless', '--no-remote', '--profile', profile, `http://127.0.0.1:${port}/${link}`],
      options,
    );
    try {
      const [report] = await once(server, 'report', { signal: AbortSignal.timeout(200_000) });
      const { stateHash } = runCommand([
        'run',
        'monolayer',
        '--seed',
        '7',
        '--set',
        'duration=12',
        '--set',
        'cycleTime=2',
      ]);
      expect(report).toMatchObject({ first: stateHash, rewound: '6', second: stateHash, problem: '', errors: [] });
      expect(report.colours).toBeGreaterThan(8);
    } finally {
      firefox.kill();
      await once(firefox, 'exit');
      server.close().closeAllConnections();
    }
  },
);
