import type { Json } from '../core/event-queue.ts';
import type { ScenarioRun } from '../scenario/scenario.ts';

function quote(word: string, forWindows: boolean): string {
  if (/^[\w./:=+-]+$/.test(word)) return word;
  if (!forWindows) return `'${word.replaceAll("'", `'\\''`)}'`;
  // Backslashes are doubled only before a quotation mark.
  return `"${word.replace(/(\\*)("|$)/g, (_, slashes, mark) => `${slashes}${slashes}${mark && '\\"'}`)}"`;
}

export function commandLine(words: readonly string[], forWindows = false): string {
  return words.map((word) => quote(word, forWindows)).join(' ');
}

/** Text is left bare unless `--set` could take it for JSON or a number. */
function setting(value: Json): string {
  const isPlainText = typeof value === 'string' && /^(?!(true|false|null)\s*$)([\p{L}/_]|\.+[/\\])/u.test(value);
  return isPlainText ? value : JSON.stringify(value);
}

/** The command that makes the same run again. `origin` is the checkpoint file that it began from, if any. */
export function repeatingWords(
  { scenario, params, sim }: ScenarioRun,
  model: string | null,
  origin: string | null,
): string[] {
  const isDefault = (key: string): boolean =>
    JSON.stringify(params[key]) === JSON.stringify(scenario.params[key].default);
  const set = (keys: string[]): string[] => keys.flatMap((key) => ['--set', `${key}=${setting(params[key])}`]);
  const source = model ?? `${scenario.name}.ts`;
  const keys = Object.keys(params);
  if (origin !== null)
    return ['cytoforge', 'resume', origin, '--model', source, ...set(keys.filter((key) => EXTENDING.includes(key)))];
  const how = ['--seed', String(sim.seed), '--backend', sim.backend, '--precision', sim.precision];
  return ['cytoforge', 'run', source, ...set(keys.filter((key) => !isDefault(key))), ...how];
}

/** The parameters that say only when a run ends, and so may change when it is resumed. */
export const EXTENDING = ['duration', 'maxCells'];
