import type { Json } from '../core/event-queue.ts';
import type { ScenarioRun } from '../scenario/scenario.ts';

/** What cmd or PowerShell would change inside double quotes. */
const UNSAFE_ON_WINDOWS = /["$`%!“”„]/g;

/**
 * A setting's JSON for Windows: in single quotes, which `--set` accepts, since cmd and PowerShell disagree on how to
 * pass a double one. JSON's own escapes hide the rest.
 */
function singleQuoted(word: string): string {
  const escaped = (letter: string): string => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const [, key, value] = /^([\w.-]+=)(.*)$/s.exec(word) ?? [];
  if (!value || !(word.search(UNSAFE_ON_WINDOWS) >= 0)) return word;
  const json = /^["[{]/.test(value) ? value : JSON.stringify(value);
  const inner = json.replace(/\\.|'/g, (found) =>
    found === '\\"' || found === "'" ? escaped(found.at(-1) as string) : found,
  );
  return key + inner.replace(UNSAFE_ON_WINDOWS, (found) => (found === '"' ? "'" : escaped(found)));
}

function quote(word: string, forWindows: boolean): string {
  if (/^[\w./:=+-]+$/.test(word)) return word;
  if (!forWindows) return `'${word.replaceAll("'", `'\\''`)}'`;
  // Backslashes are doubled only before a quotation mark.
  return `"${singleQuoted(word).replace(/(\\*)("|$)/g, (_, slashes, mark) => `${slashes}${slashes}${mark && '\\"'}`)}"`;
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
  { scenario, params, sim, interventions }: ScenarioRun,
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
  if (interventions.list().length > 0) how.push('--interventions', JSON.stringify(interventions.list()));
  return ['cytoforge', 'run', source, ...set(keys.filter((key) => !isDefault(key))), ...how];
}

/** The parameters that say only when a run ends, and so may change when it is resumed. */
export const EXTENDING = ['duration', 'maxCells'];
