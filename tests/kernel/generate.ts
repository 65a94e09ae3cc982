// Random kernels over the whole subset. Exact expressions stay on multiples of 1/4 below 32, where f32 is exact too,
// so every backend must take the same branches. Inexact functions are applied last.

import fc from 'fast-check';

const fill = (templates, parts) =>
  fc
    .tuple(fc.constantFrom(...templates), fc.record(parts))
    .map(([template, values]) => template.replace(/\$(\w)/g, (_, name) => values[name]));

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
];

const { exact, condition } = fc.letrec((tie) => ({
  exact: fc.oneof(
    { maxDepth: 2, depthIdentifier: 'expression' },
    fc.constantFrom('e.a', 'e.b', 'e.n', 's', 't', 'p.half', 'p.table[1]', 'step.dt', '(-2)', '0.75'),
    { weight: 4, arbitrary: fill(EXACT, { a: tie('exact'), b: tie('exact'), c: tie('condition') }) },
  ),
  condition: fill(CONDITIONS, { a: tie('exact'), b: tie('exact') }),
}));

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
];
const statement = fill(STATEMENTS, { a: exact, b: exact, c: condition });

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
];
const inexact = fill(INEXACT, { a: exact, b: exact });

export const PARAMS = { half: 0.5, off: false, table: [-1.25, 2, 3.5], fold: (value) => value % 16 };

/** The source of a rule's function over the fields a, b, n, exact and inexact. */
export const ruleSource = fc
  .tuple(fc.array(statement, { minLength: 3, maxLength: 4 }), exact, fc.array(inexact, { minLength: 3, maxLength: 3 }))
  .map(([statements, last, terms]) =>
    [
      '(e, p, step) => {',
      'let s = e.a, t = e.b;',
      ...statements,
      `e.exact = ${last} + s / 32 + t * 32;`,
      `e.inexact = ${terms.join(' + ')};`,
      '}',
    ].join('\n'),
  );

export const TEMPLATES = [...EXACT, ...CONDITIONS, ...STATEMENTS, ...INEXACT];

/** A rule's function that uses one template alone. */
export function sourceOf(template) {
  const text = template.replaceAll('$a', 'e.a').replaceAll('$b', 'e.b').replaceAll('$c', '(e.n > 0)');
  const body = STATEMENTS.includes(template)
    ? `${text} e.exact = s + 32 * t;`
    : `e.${INEXACT.includes(template) ? 'in' : ''}exact = ${text};`;
  return `(e, p, step) => { let s = e.b, t = e.a; ${body} }`;
}
