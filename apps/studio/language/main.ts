// The worker that answers the editor. It is started when the editor is first used.

import { languageService, type Query } from './service.ts';

const service = fetch('library.json')
  .then((response) => response.json())
  .then(languageService);

addEventListener('message', async ({ data, ports: [port] }: MessageEvent<Query>) => {
  try {
    port.postMessage({ answer: (await service)(data) });
  } catch (error) {
    port.postMessage({ failure: (error as Error).message });
  }
});
