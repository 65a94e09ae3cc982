// What the reports of a sweep and of a fit share.

import { brief } from '../../core/errors.ts';
import type { Json } from '../../core/event-queue.ts';
import type { GivenParams } from '../../core/params.ts';
import { paragraph, section, table } from '../../io/page.ts';
import type { Scenario } from '../../scenario/scenario.ts';
import { unitOfParam } from '../../study/param-unit.ts';
import type { Identity } from './folder.ts';
import type { ResultsTable } from './results-table.ts';

export function axisLabel(scenario: Scenario, key: string, values?: GivenParams): string {
  const unit = unitOfParam(scenario, key, values);
  return unit ? `${key} (${unit})` : key;
}

function shortText(value: Json | undefined): string {
  return typeof value === 'string' ? value : typeof value === 'number' ? `${brief(value, 4)}` : JSON.stringify(value);
}

/** As in "mu = 2, force = gls". */
export function describeValues(params: GivenParams, keys: readonly string[]): string {
  return keys.map((key) => `${key} = ${shortText(params[key])}`).join(', ');
}

export function failureSection({ counts, failures }: ResultsTable): string {
  const more = counts.failed - failures.length;
  return section(
    'Failed runs',
    ...failures.map((failure) => paragraph(failure, 'warning')),
    more > 0 ? paragraph(`${more} more are in results.csv.`, 'note') : '',
  );
}

export function settingsSection({ set, seed, backend, precision, cytoforge }: Identity): string {
  const settings = [...Object.entries(set as GivenParams), ...Object.entries({ seed, backend, precision, cytoforge })];
  const rows = settings.map(([setting, value]) => ({
    setting,
    value: typeof value === 'string' ? value : JSON.stringify(value),
  }));
  return section('Settings', table(rows));
}
