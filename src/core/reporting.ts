import type { Observer, Raster } from './api.ts';
import { InputError } from './errors.ts';
import type { ModelChanges } from './model-changes.ts';

/** What a simulation tells the outside: its series, its rasters and its warnings. */
export class Reporting {
  readonly warnings: string[] = [];
  readonly observers: Observer[] = [];
  readonly rasters: Raster[] = [];

  constructor(
    private readonly onWarning: (message: string) => void,
    private readonly changes: ModelChanges,
  ) {}

  observe(name: string, measure: Observer['measure'], { unit = '' }: { unit?: string } = {}): void {
    if (name === 'time' || this.observers.some((observer) => observer.name === name)) {
      throw new InputError(`The series has a column "${name}" already. Choose another name.`);
    }
    this.observers.push({ name, unit, measure });
    this.changes.record(`the observer "${name}"`, () => this.observers.pop());
  }

  addRaster(raster: Raster): void {
    if (this.rasters.some(({ name }) => name === raster.name)) {
      throw new InputError(`There is a raster "${raster.name}" already. Choose another name.`);
    }
    this.rasters.push(raster);
    this.changes.record(`the raster "${raster.name}"`, () => this.rasters.pop());
  }

  warn(message: string): void {
    if (this.warnings.includes(message)) return;
    this.warnings.push(message);
    this.onWarning(message);
  }
}
