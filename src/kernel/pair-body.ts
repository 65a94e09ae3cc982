import { inputsUnder, type Node, nodesUnder, PER_PAIR } from './graph.ts';
import { bothViews, type Signed } from './mirror.ts';
import type { SumProgram } from './program.ts';

/** What a pair loop computes for one pair, from the fields of its two ends. */
export interface PairBody {
  /** The squared distance before any parting. */
  readonly squared: Node;
  readonly isWithin: Node;
  readonly terms: readonly Node[];
  /** The terms that are not added up, by their indices. See `SumProgram.least`. */
  readonly least: readonly (readonly number[])[];
}

export interface Variant {
  /** Fields that have one value throughout. Each becomes the step input `sharedInput(name)`. */
  readonly shared: readonly string[];
  /** Whether coincident pairs are given their seeded direction, which costs several times the usual pair. */
  readonly parts: boolean;
}

export function sharedInput(field: string): string {
  return `shared ${field}`;
}

/** Every variant does the same arithmetic on the same numbers, so they agree to the bit where they apply. */
export function pairBody(program: SumProgram, variant: Variant): PairBody {
  const { offset, isWithin, terms } = program;
  const [squared, within, ...rest] = specialise(program, [offset.squared, isWithin, ...terms.values()], variant);
  const least = program.least.map((keys) => keys.map((name) => [...terms.keys()].indexOf(name)));
  return { squared, isWithin: within, terms: rest, least };
}

function withShared({ graph }: SumProgram, roots: readonly Node[], shared: readonly string[]): Node[] {
  return graph.substitute(roots, (input) => {
    const isShared = (input.source === 'self' || input.source === 'other') && !input.via && shared.includes(input.name);
    return isShared ? graph.input('step', sharedInput(input.name), input.type) : undefined;
  });
}

function specialise(program: SumProgram, roots: readonly Node[], { shared, parts }: Variant): Node[] {
  const { graph, offset, parting, isCoincident } = program;
  const measured = graph.substitute(roots, (input) => {
    if (input.source !== 'pair' || !(input.name in offset)) return undefined;
    const part = input.name as keyof typeof offset;
    return parts ? graph.choose(isCoincident, parting[part], offset[part]) : offset[part];
  });
  return withShared(program, measured, shared);
}

/** What one pair adds to each of its ends. */
export interface TwoWayBody {
  /** Missing for links, which have no range. */
  readonly isWithin: Node | undefined;
  /** False for links of three or more ends, each of which is listed by itself. */
  readonly isPair: boolean;
  /** Those of `a`, and then those of `b`. */
  readonly terms: readonly Signed[];
  /** The same terms with coincident pairs parted, if that can change them. */
  readonly parting?: { readonly isNeeded: Node; readonly terms: readonly Signed[] };
}

/** `ends` is that of the links, or 0 for neighbours. */
export function twoWayBody(program: SumProgram, shared: readonly string[], ends: number): TwoWayBody {
  const isPair = ends <= 2;
  const views = bothViews(program.graph, withShared(program, [...program.terms.values()], shared));
  const wanted = isPair ? views : views.slice(0, program.terms.size);
  const [terms, parted] = [false, true].map((parts) => {
    const nodes = specialise(
      program,
      wanted.map(({ node }) => node),
      { shared, parts },
    );
    return wanted.map(({ isNegated }, k) => ({ node: nodes[k], isNegated }));
  });
  const [isWithin] = withShared(program, [program.isWithin], shared);
  const canPart = terms.some(({ node }, k) => node !== parted[k].node);
  const parting = canPart ? { isNeeded: program.isCoincident, terms: parted } : undefined;
  return { isWithin: ends === 0 ? isWithin : undefined, isPair, terms, parting };
}

export function rootsOfPair({ squared, isWithin, terms }: PairBody): Node[] {
  return [squared, isWithin, ...terms];
}

/** The fields that a pair loop reads at either end, as inputs. Those of the other end come first. */
export function pairFields(body: PairBody): Node[] {
  const inputs = [...inputsUnder(rootsOfPair(body), 'other'), ...inputsUnder(rootsOfPair(body), 'self')].filter(
    ({ via }) => !via,
  );
  return inputs.filter(({ name }, index) => inputs.findIndex((earlier) => earlier.name === name) === index);
}

/** A sum in two parts: what can be kept for each pair while only some fields vary, and the terms made from that. */
export interface SplitSum {
  /** The same sum, with the values to keep as its terms. */
  readonly kept: SumProgram;
  /** They read value k as the `kept` input named k. */
  readonly terms: readonly Node[];
}

/** Undefined if the pairs themselves vary, or if nothing can be kept. */
export function splitSum(program: SumProgram, varying: readonly string[]): SplitSum | undefined {
  if (program.isGeneral) return undefined;
  const { graph, isWithin } = program;
  const roots = [...program.terms.values()];
  const changing = new Set<Node>();
  for (const node of nodesUnder([isWithin, ...roots])) {
    const isChangingInput =
      node.source === 'step' || (node.source && node.source !== 'pair' && varying.includes(node.name));
    if (isChangingInput || node.args.some((arg) => changing.has(arg))) changing.add(node);
  }
  const used = new Set([...roots, ...[...changing].flatMap(({ args }) => args)]);
  const kept = [...used].filter((node) => node.varies === PER_PAIR && !changing.has(node));
  if (changing.has(isWithin) || kept.length === 0 || kept.some(({ type }) => type === 'int')) return undefined;
  const stored = (node: Node): Node | undefined =>
    kept.includes(node) ? graph.input('kept', String(kept.indexOf(node)), node.type) : undefined;
  return {
    kept: { ...program, terms: new Map(kept.map((node, k) => [String(k), node])) },
    terms: graph.substitute(roots, stored),
  };
}
