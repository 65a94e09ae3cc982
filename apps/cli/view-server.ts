// Serves the studio to this machine alone.

import { createReadStream, readdirSync, realpathSync, statSync, unwatchFile, watchFile } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join, sep } from 'node:path';
import { pipeline } from 'node:stream';
import { InputError } from '../../src/engine.ts';
import type { Session } from '../studio/protocol.ts';

const LOOPBACK = '127.0.0.1';
/** Files are polled this often, in milliseconds. Unlike a watch, that survives an editor's saving by renaming. */
const POLL = 150;

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.webp': 'image/webp',
  '.woff2': 'font/woff2',
};

const HEADERS = {
  // Threads share memory only in an isolated page.
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
  'Cross-Origin-Resource-Policy': 'same-origin',
  // Models are compiled in the page, but can reach no other address.
  'Content-Security-Policy':
    "default-src 'self' blob: data:; script-src 'self' blob: 'unsafe-eval'; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

export interface Subject {
  /** Asked afresh for each request, with the files whose saving changes it. */
  describe(): { session: Session; watched?: readonly string[] };
  /** The folder of a run to replay. */
  run?: string;
}

export interface StudioServer {
  readonly address: string;
  close(): Promise<void>;
}

/** The real path of a file inside a folder. Nothing outside it is found, whether by ".." or by a symbolic link. */
function fileWithin(folder: string, path: string): string | undefined {
  try {
    const [root, file] = [realpathSync(folder), realpathSync(join(folder, decodeURIComponent(path)))];
    return file.startsWith(root + sep) && statSync(file).isFile() ? file : undefined;
  } catch {
    return undefined;
  }
}

/** A page on another site can point its own name at this machine, but the browser then sends that name. */
function isOwnHost({ headers }: IncomingMessage): boolean {
  return /^(localhost|127\.0\.0\.1)(:\d+)?$/i.test(headers.host ?? '');
}

/** `site` is the folder of the built studio. Port 0 takes any that is free. */
export async function serveStudio(site: string, subject: Subject, port = 0): Promise<StudioServer> {
  try {
    readdirSync(site);
  } catch {
    throw new InputError(`The studio is not built (there is no ${site}). Run "npm run build".`);
  }
  const listeners = new Set<ServerResponse>();
  const watched = new Set<string>();
  const announce = (): void => {
    for (const listener of listeners) listener.write('data: saved\n\n');
  };

  function currentSession(): Session {
    const { session, watched: files = [] } = subject.describe();
    for (const file of files) {
      if (!watched.has(file)) watchFile(file, { interval: POLL }, announce);
      watched.add(file);
    }
    return session;
  }

  function respond(request: IncomingMessage, response: ServerResponse): unknown {
    const begin = (status: number, type = 'text/plain'): ServerResponse =>
      response.writeHead(status, { ...HEADERS, 'Content-Type': type });
    if (!isOwnHost(request)) return begin(403).end('The studio answers only to localhost and 127.0.0.1.');
    if (request.method !== 'GET' && request.method !== 'HEAD') return begin(405).end('The studio only serves files.');
    const [path] = (request.url ?? '/').split('?');
    if (path === '/session.json') return begin(200, TYPES['.json']).end(JSON.stringify(currentSession()));
    if (path === '/changes') {
      listeners.add(response.on('close', () => listeners.delete(response)));
      // The first message covers a save made while the page was loading.
      return begin(200, 'text/event-stream').write('data: connected\n\n');
    }
    const run = path.startsWith('/run/') ? subject.run : undefined;
    const file = run
      ? fileWithin(run, path.slice('/run/'.length))
      : fileWithin(site, path === '/' ? 'index.html' : path);
    if (!file) return begin(404).end('Not found.');
    // A run may have come from anyone, so none of its files is offered as a page or a script.
    const type = (run ? undefined : TYPES[extname(file)]) ?? 'application/octet-stream';
    return pipeline(createReadStream(file), begin(200, type), () => {});
  }

  const server = createServer(respond);
  await new Promise<void>((resolve, reject) => {
    server.once('error', ({ code }: NodeJS.ErrnoException) =>
      reject(new InputError(`Cannot listen on port ${port} (${code}). Choose another with --port.`, { cause: code })),
    );
    server.listen(port, LOOPBACK, resolve);
  });
  return {
    address: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`,
    close() {
      for (const file of watched) unwatchFile(file, announce);
      server.closeAllConnections();
      return new Promise((resolve) => server.close(() => resolve()));
    },
  };
}
