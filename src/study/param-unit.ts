import type { GivenParams } from '../core/params.ts';
import { unitIn } from '../draw/format.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { paramsWith } from './nested.ts';

/** A parameter's unit as it is shown: 'h' for 'time', if the scenario works in hours with these values. */
export function unitOfParam({ params: specs, units = {} }: Scenario, key: string, values: GivenParams = {}): string {
  const unit = specs[key]?.unit ?? '';
  // Units that depend on a file are not known until it has been read.
  const needsFile = Object.entries(specs).some(([name, { type }]) => type === 'file' && name !== 'cells');
  const own = typeof units !== 'function' ? units : needsFile ? {} : units(paramsWith(specs, values));
  return unitIn(unit, own) || unit;
}
