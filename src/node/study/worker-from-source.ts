// A worker's entry when Cytoforge runs from its sources, where the built command may be out of date.

import { serveRuns } from './worker.ts';

serveRuns();
