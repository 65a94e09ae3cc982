// Random kernels over the whole subset. Exact expressions stay on multiples of 1/4 below 32, where f32 is exact too,
// so every backend must take the same branches. Inexact functions are applied last. Integer expressions use all 32 bits,
// and loose ones may be undefined, null, flags, text, objects or lists.

import fc from 'fast-check';

const EXACT = [
  'p.fold($a + $b)',
  'p.fold($a - $b)',
  'p.fold(Math.round($a * $b * 4) / 4)',
  '(-$a)',
  '($b === 0 ? $a : $a % $b)',
  '($a % -1.5)',
  'Math.round($a)',
  'Math.floor($a)',
  'Math.ceil($a)',
  'Math.trunc($a)',
  'Math.abs($a)',
  'Math.sign($a)',
  'Math.min($a, $b, 5)',
  'Math.max($a, $b)',
  'p.fold(Math.trunc($a % 5) ** 3)',
  'p.fold(Math.pow(Math.trunc($a % 4), Math.abs(Math.trunc($b % 6))))',
  '($a & $b)',
  '($a | $b)',
  '($a ^ $b)',
  '(~$a >> 1)',
  'p.fold($a << 2)',
  '($a >>> 28)',
  'p.fold(Math.imul($a, $b))',
  '($c ? $a : $b)',
  '($a || $b)',
  '($a && $b)',
  '(+$c)',
  '($a, $b)',
  '(Number.isNaN(Math.sqrt($a)) ? 1 : $b)',
  '(Number.isFinite(1 / $a) ? $a : $b)',
  '($a < 0 ? $b : Math.floor(Math.sqrt($a + 0.125)))',
  '(Math.sqrt($a) >= 0 ? $a : $b)',
  '(({ u, v = 2 }) => p.fold(u - v))({ u: $a })',
  '(([u, v]) => ($c ? u : v))([$a, $b])',
  '($c ? { u: $a } : { u: $b }).u',
  '(typeof $v === "number" ? $a : $b)',
  '(({ u = $a }) => (typeof u === "number" ? u || 0 : -1))({ u: $v })',
  '((u = $a) => (u === null ? 2 : u ? 3 : 4))($v)',
  '(p.table[$a] ?? $b)',
  '(p.long[$i & 2047] ?? $b)',
  '(p.grid[$a]?.[$b] ?? 7)',
  '(p.ragged[$a]?.length ?? -1)',
  '(p.rows[$a]?.limit ?? $b)',
  '(p.rows[$a]?.inner?.depth || 6)',
  '(p.rows[$a]?.law?.($b) ?? 5)',
  '(p.byName[p.rows[$a]?.name] ?? 9)',
  '(p.absent?.[$a] ?? p.absent ?? 3)',
  '(($c ? null : $a) + 1)',
  '(+($c ? undefined : $a) || $b)',
  '({ u: 1, ...($c ? { u: $a } : $a > $b ? null : { v: 2 }) }).u',
  '($i % 13)',
  'Math.sign($i - $j)',
];
/** Their operands and results are below 2^33 in size. */
const INTEGERS = [
  '(($i + $j) | 0)',
  '(($i - $j) >>> 0)',
  '(($i * 1103515245 + 12345) & 0x7fffffff)',
  '((($i | 0) * ($j | 0)) | 0)',
  '((($i | 0) * 2654435761) >>> 0)',
  '(($i * 16807) % 2147483647)',
  '((($i | 0) * ($j | 0)) % 1000003)',
  '($i % ($j || 3))',
  '($i << $j)',
  '($i >> $a)',
  '($i >>> $j)',
  '($i ^ (1 << $a))',
  '(~$i)',
  '(-$i)',
  'Math.abs($i)',
  'Math.min($i, $j)',
  'Math.max($i, $j, 16777217)',
  'Math.imul($i, $j)',
  'Math.floor($i / 7)',
  'Math.ceil($i / -3)',
  'Math.round($i / 2)',
  'Math.trunc($i / ($j || 1))',
  'Math.floor($i * 0.25)',
  'Math.floor((($i | 0) * ($j | 0)) / 2 ** 32)',
  '(($i / 3) | 0)',
  '(($i + $a) | 0)',
  'Math.round(($i | 0) - $a)',
  '(($i * 2 ** ($j & 7)) | 0)',
  '(($a * 2 ** 30) | 0)',
  '(Math.floor($a) * 73856093 ^ Math.floor($b) * 19349663)',
  '($c ? $i : $j)',
  '($c ? 16777217 : -5)',
  '(p.serials[$a] ?? $i)',
];
const LOOSE = [
  '($c ? $a : undefined)',
  '($c ? null : $v)',
  '($c && $a)',
  '($v ?? $w)',
  '($v || $w)',
  '($v && $w)',
  '($c ? "one" : $v)',
  '($c ? { u: $a } : $v)',
  'p.mixed[$a]',
  'p.ragged[$a]?.[$b]',
  '[$v, $a, null][$b]',
];
const CONDITIONS = [
  '($a < $b)',
  '($a <= $b)',
  '($a > $b)',
  '($a >= $b)',
  '($a === $b)',
  '($a !== $b)',
  '(!$a)',
  'Number.isInteger($a)',
  '($a > 0 && $b < 1 || p.off)',
  '($v === undefined)',
  '($v == null)',
  '($v !== null)',
  '(!$v)',
  '($v === "one")',
  '(p.table[$a] < $b)',
  '(p.table[$a] === p.table[$b])',
  '(e.n === (e.b > $a))',
  'Number.isFinite($v)',
  '($i < $j)',
  '($i >= $j + 1)',
  '($i === $j)',
  '($i + 1 > $i)',
  'Number.isInteger($i / 2)',
];

const KINDS = { a: 'exact', b: 'exact', c: 'condition', i: 'integer', j: 'integer', v: 'loose', w: 'loose' };

/** One of the templates, with each of its slots filled by an expression of that slot's kind. */
const fill = (templates, kind) =>
  fc.oneof(
    ...templates.map((template) => {
      const slots = Object.keys(KINDS).filter((slot) => template.includes(`$${slot}`));
      return fc
        .record(Object.fromEntries(slots.map((slot) => [slot, kind(KINDS[slot])])))
        .map((values) => template.replace(/\$(\w)/g, (_, slot) => values[slot]));
    }),
  );

const expressions = fc.letrec((tie) => {
  const nested = (templates, ...leaves) =>
    fc.oneof({ maxDepth: 2, depthIdentifier: 'expression' }, fc.constantFrom(...leaves), {
      weight: 4,
      arbitrary: fill(templates, tie),
    });
  return {
    exact: nested(EXACT, 'e.a', 'e.b', 'e.n', 's', 't', 'p.half', 'p.table[1]', 'step.dt', '(-2)', '0.75'),
    condition: nested(CONDITIONS, '(e.n > 0)', '(s < t)'),
    integer: nested(INTEGERS, 'e.big', 'e.other', 'h', '33554433'),
    loose: nested(LOOSE, 'held', 'p.mixed[e.n + 2]', 'null'),
  };
});
const filled = (templates) => fill(templates, (kind) => expressions[kind]);

const STATEMENTS = [
  's = $a;',
  't += $a; t = p.fold(t);',
  '[s, t] = [$a, s];',
  'if ($c) { s = $a; } else if ($b > 1) t--; else { const u = $b; t = u; }',
  'for (let k = 0; k < 3; k++) { if ($c) continue; if (k > $a) break; s = p.fold(s + k); }',
  'for (const u of p.table) t = p.fold(t + ($a > u ? u : 1));',
  '{ let k = 0; while (k++ < 2) s = p.fold(s - $a); }',
  'switch (Math.sign($a)) { case 1: s = $b; break; case 0: t = 3; default: t = -t; }',
  's ||= $a;',
  'e.n = $a;',
  'if ($c && $a > 2) { e.exact = 99; return; }',
  's = ((u) => { if (u > 1) return $a; t = u; return -u; })($b);',
  'held = $v;',
  'held ??= $a;',
  'h = $i;',
  'if ($c) e.big ^= $i;',
  'e.other = $i >> 1; e.other += 1; e.other /= 3;',
  '{ if ($c) var seen = $a; t = seen ?? -4; }',
  '{ const get = [0, 0]; for (let k = 0; k < 2; k++) get[k] = () => k; s = get[$c ? 0 : 1](); }',
  '{ const [u, v] = [{ k: 1 }, { k: 2 }]; ($c ? u : v).k = $a; t = p.fold(u.k - v.k); }',
  '{ let best; for (const k of [3, 1, 2]) if (k > $a && (best === undefined || k < best)) best = k; s = best || -1; }',
  'for (const u of p.ragged[Math.abs(e.n) % 4]) t = p.fold(t + u * 2 - $a);',
  'for (const row of p.rows) if (row && row.limit) t = p.fold(t + row.limit - $a);',
  '{ const o = { u: 1, v: 2 }; o[["u", "v"][+$c]] = $a; s = p.fold(o.u - o.v); }',
  'while (s < 12 && s > -12) s += Math.abs($a) % 4 + 0.25;',
  '{ let k = 0; while (k < 10) { if (k > $a) break; k++; } t = k; }',
  '{ let k = 0; do { k++; if ($c) continue; s = p.fold(s + k); } while (k < $a); }',
  'for (let k = 0; k < ($i & 7); k++) h = (h * 31 + $j) | 0;',
  '{ let u = 0; for (let k = 0; k < $a; k++) u += $i; h = u % 2147483647; }',
  '{ let u = 1; for (let k = 0; k < $a && k < 19; k++) u *= 3; h = u; }',
  'for (let k = 0; k < $a; k++) { e.n += k & 1; e.big ^= 1 << k; held = $v; }',
  'outer: for (let k = 0; k < $a; k++) for (let m = 0; m < k; m++) { if (m > $b) continue outer; if (m > 3) break outer; t = p.fold(t + m); }',
  's = (() => { for (let k = 0; ; k++) if (k > $a) return k > 3 ? undefined : k; })() ?? -1;',
  'for (let k = 0; k < $a; k++) if (k > 1 && $c) { e.exact = k; return; }',
  '{ let best = null; for (let k = 0; k < $a; k++) { const u = p.long[k] - $b; if (!best || u < best.u) best = { u, k }; } s = best?.k ?? -1; }',
  '{ const bins = [0, 0, 0]; for (let k = 0; k < $a; k++) bins[k % 3] += k; t = p.fold(bins[0] - bins[2]); }',
  '{ let [u, v] = [0, 1]; for (let k = 0; k < $a; k++) [u, v] = [v, p.fold(u + v)]; s = u; }',
  '{ let phase = "rest"; for (let k = 0; k < $a; k++) phase = phase === "rest" ? "run" : $c ? "rest" : "stop"; t = p.byName[phase] ?? 0; }',
  'for (let k = 0; k < $a; k++) t = p.fold(t + (step.random() < 0.5 ? 1 : -1));',
  '{ let u = 0; for (let k = 0; k < 1500; k++) u += p.long[k] ?? 1; t = p.fold(u + $a); }',
];

const INEXACT = [
  ...['sin', 'cos', 'atan', 'tanh', 'cbrt', 'asinh'].map((name) => `Math.${name}($a)`),
  ...['exp', 'expm1', 'sinh', 'cosh', 'tan'].map((name) => `Math.${name}($a / 32)`),
  ...['log', 'log2', 'log10', 'log1p'].map((name) => `($a > 0 ? Math.${name}($a) : $b)`),
  ...['asin', 'acos', 'atanh'].map((name) => `(Math.abs($a) < 1 ? Math.${name}($a) : 0)`),
  '($a >= 1 ? Math.acosh($a) : 1)',
  '($b ? $a / $b : 0)',
  'Math.hypot($a, $b)',
  'Math.atan2($a + 0.125, $b)',
  '($a < 0 ? $a ** Math.trunc($b % 3) : $a ** 0.3)',
  '(Number.isNaN($a ** ($b % 2)) ? 7 : 1)',
  '(step.random() + step.normal())',
  '(Math.hypot(1e-25 * $a, 0) * 1e25)',
];

export const PARAMS = {
  half: 0.5,
  off: false,
  table: [-1.25, 2, 3.5],
  fold: (value) => value % 16,
  long: Float32Array.from({ length: 1203 }, (_, k) => ((k * 37) % 101) / 4 - 12),
  serials: [16777217, -2000000001, 4294967295, 3, 2 ** 31 - 1],
  grid: [
    [1, 2, 3],
    [4, 5, 6],
    [-7, 8, 0],
  ],
  ragged: [[7], [], [0.5, -2, 9, 1], [3, null, 2]],
  mixed: [0, null, 2.5, undefined, true, 'one', { u: 1 }, false],
  rows: [{ name: 'rest' }, { limit: 0, name: 'run', law: (u) => -u }, { limit: 9, inner: { depth: 2 } }, null],
  byName: { rest: 1, run: 2 },
};

const OPENING = 'let s = e.a, t = e.b, h = e.other, held = p.table[e.n];';
/** Shows what a loose value is as a number. */
const CLOSING =
  'e.bits = h | 0; e.kind = held === undefined ? -1 : held === null ? -2 : typeof held === "number" ? held || 0 : held ? -3 : -4;';

/** The source of a rule's function over the fields of `Sample`. */
export const ruleSource = fc
  .tuple(
    fc.array(filled(STATEMENTS), { minLength: 3, maxLength: 4 }),
    expressions.exact,
    fc.array(filled(INEXACT), { minLength: 3, maxLength: 3 }),
  )
  .map(([statements, last, terms]) =>
    [
      '(e, p, step) => {',
      OPENING,
      ...statements,
      CLOSING,
      `e.exact = ${last} + s / 32 + t * 32;`,
      `e.inexact = ${terms.join(' + ')};`,
      '}',
    ].join('\n'),
  );

export const TEMPLATES = [...EXACT, ...CONDITIONS, ...INTEGERS, ...LOOSE, ...STATEMENTS, ...INEXACT];

const PLAIN = {
  a: 'e.a',
  b: 'e.b',
  c: '(e.n > 0)',
  i: 'e.big',
  j: 'e.other',
  v: 'p.mixed[e.n + 2]',
  w: 'p.mixed[e.a]',
};

/** A rule's function that uses one template alone. */
export function sourceOf(template) {
  const text = template.replace(/\$(\w)/g, (_, slot) => PLAIN[slot]);
  const place = [
    [INEXACT, 'e.inexact'],
    [INTEGERS, 'h'],
    [LOOSE, 'held'],
  ].find(([list]) => list.includes(template));
  const body = STATEMENTS.includes(template)
    ? `${text} e.exact = s + 32 * t;`
    : `${place?.[1] ?? 'e.exact'} = ${text};`;
  return `(e, p, step) => { ${OPENING} ${body} ${CLOSING} }`;
}
