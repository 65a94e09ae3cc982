// The entries of the package that a model in the studio may import.

import * as cytoforge from 'cytoforge';
import * as engine from 'cytoforge/engine';
import * as io from 'cytoforge/io';
import * as bombardment from 'cytoforge/kits/bombardment';
import * as colony from 'cytoforge/kits/colony';
import * as matrix from 'cytoforge/kits/matrix';
import * as physicell from 'cytoforge/kits/physicell';
import * as sibernetic from 'cytoforge/kits/sibernetic';
import * as specimen from 'cytoforge/kits/specimen';
import * as scenarios from 'cytoforge/scenarios';

export const ENTRIES: Readonly<Record<string, object>> = {
  cytoforge,
  'cytoforge/scenarios': scenarios,
  'cytoforge/engine': engine,
  'cytoforge/io': io,
  'cytoforge/kits/bombardment': bombardment,
  'cytoforge/kits/colony': colony,
  'cytoforge/kits/matrix': matrix,
  'cytoforge/kits/physicell': physicell,
  'cytoforge/kits/sibernetic': sibernetic,
  'cytoforge/kits/specimen': specimen,
};
