// The behaviours and signals of PhysiCell's rules grammar (version 3), for one project's substrates, types and variables.

/** Each is its default, its name and its synonyms. */
const SINGLES = {
  apoptosis: [5.31667e-5, 'apoptosis'],
  necrosis: [0, 'necrosis'],
  speed: [1, 'migration speed'],
  bias: [0, 'migration bias'],
  persistence: [1, 'migration persistence time'],
  movable: [1, 'is_movable', 'movable', 'is movable'],
  adhesion: [0.4, 'cell-cell adhesion'],
  repulsion: [10, 'cell-cell repulsion'],
  elasticity: [0.01, 'cell-cell adhesion elastic constant'],
  adhesionDistance: [1.25, 'relative maximum adhesion distance'],
  membraneAdhesion: [4, 'cell-BM adhesion', 'cell-membrane adhesion'],
  membraneRepulsion: [100, 'cell-BM repulsion', 'cell-membrane repulsion'],
  attachment: [0, 'cell attachment rate'],
  detachment: [0, 'cell detachment rate'],
  maxAttachments: [12, 'maximum number of cell attachments'],
  attackDamage: [1, 'attack damage rate'],
  attackDuration: [30, 'attack duration'],
  damageRate: [0, 'damage rate'],
  repairRate: [0, 'damage repair rate'],
} as const;

export const DEAD_KINDS = ['apoptotic', 'necrotic', 'other dead'];
/** No built-in cycle has more phases. */
export const MAX_PHASES = 4;

type Family =
  | ('exit' | 'eatDead' | 'custom')
  | ('secretion' | 'target' | 'uptake' | 'export' | 'sensitivity')
  | ('affinity' | 'eat' | 'attack' | 'immunogenicity' | 'fuse' | 'transform' | 'asymmetric');

export type SignalKind =
  | ('level' | 'inside' | 'gradient' | 'contact' | 'contactState' | 'custom' | 'vitality')
  | ('pressure' | 'volume' | 'damage' | 'delivered' | 'attacking' | 'attackTime' | 'time' | 'zero');

export interface Signal {
  readonly kind: SignalKind;
  /** The number of a substrate, type or variable. For `contactState` and `vitality`, a mask with a bit for each vitality. */
  readonly index: number;
}

export interface TypeName {
  readonly name: string;
  readonly id: number;
}

const [LIVE, APOPTOTIC, NECROTIC] = [1, 2, 4];

export class Vocabulary {
  /** Each behaviour's name, which is also that of its field, and its default. */
  readonly names: string[] = [];
  readonly defaults: number[] = [];
  /** The number of a behaviour. For a family, that of its first member: `at.uptake + s` is the uptake of substrate s. */
  readonly at = {} as Record<keyof typeof SINGLES | Family, number>;
  readonly behaviours = new Map<string, number>();
  readonly signals = new Map<string, Signal>();
  readonly #signed = new Set<number>();

  constructor(
    readonly substrates: readonly string[],
    readonly types: readonly TypeName[],
    readonly variables: readonly string[],
  ) {
    for (const [key, [initial, ...names]] of Object.entries(SINGLES))
      this.#family(key as Family, initial, [names], key === 'bias' || key === 'speed');
    const phases = Array.from({ length: MAX_PHASES }, (_, k) => [`exit from cycle phase ${k}`]);
    this.#family('exit', 0, phases.with(0, ['cycle entry', ...phases[0]]));
    const meals = DEAD_KINDS.map((kind) => [
      `phagocytose ${kind} cell`,
      `phagocytosis of ${kind} cell`,
      `phagocytosis of ${kind} cells`,
    ]);
    this.#family('eatDead', 0, meals);

    const bySubstrate = (key: Family, isSigned: boolean, ...forms: string[]): void =>
      this.#family(
        key,
        0,
        substrates.map((name) => forms.map((form) => form.replace('%', () => name))),
        isSigned,
      );
    bySubstrate('secretion', false, '% secretion');
    bySubstrate('target', true, '% secretion target', '% secretion saturation density');
    bySubstrate('uptake', false, '% uptake');
    bySubstrate('export', true, '% export');
    bySubstrate('sensitivity', true, 'chemotactic response to %', 'chemotactic sensitivity to %');

    const byType = (key: Family, initial: number, ...verbs: string[]): void => {
      const namesOf = ({ name, id }: TypeName): string[] => [
        ...[name, `cell type ${id}`].flatMap((target) => verbs.map((verb) => `${verb} ${target}`)),
        ...(key === 'eat' ? [`phagocytosis of ${id}`] : []),
      ];
      this.#family(key, initial, types.map(namesOf));
    };
    byType('affinity', 1, 'adhesive affinity to');
    byType('eat', 0, 'phagocytose', 'phagocytosis of');
    byType('attack', 0, 'attack');
    byType('immunogenicity', 1, 'immunogenicity to');
    byType('fuse', 0, 'fuse to');
    byType('transform', 0, 'transform to', 'transition to');
    byType('asymmetric', 0, 'asymmetric division to');
    const customs = variables.map((name, k) => [`custom:${name}`, `custom: ${name}`, `custom ${k}`]);
    this.#family('custom', 0, customs, true);
    this.#addSignals(customs);
  }

  /** Whether a behaviour may be negative. */
  isSigned(behaviour: number): boolean {
    return this.#signed.has(behaviour);
  }

  /** A name that is taken, as by a type called "apoptotic cell", gives way to its synonyms. */
  #family(key: Family, initial: number, members: readonly (readonly string[])[], isSigned = false): void {
    this.at[key] = this.names.length;
    for (const synonyms of members) {
      const [index, free] = [this.names.length, synonyms.filter((name) => !this.behaviours.has(name))];
      for (const name of free) this.behaviours.set(name, index);
      if (isSigned) this.#signed.add(index);
      this.names.push(free[0] ?? `${synonyms[0]} ${index}`);
      this.defaults.push(initial);
    }
  }

  #addSignals(customs: readonly string[][]): void {
    const add = (kind: SignalKind, index: number, ...names: string[]): void => {
      for (const name of names) if (!this.signals.has(name)) this.signals.set(name, { kind, index });
    };
    for (const [s, name] of this.substrates.entries()) {
      add('level', s, name);
      add('inside', s, `intracellular ${name}`, `internalized ${name}`);
      add('gradient', s, `${name} gradient`, `grad(${name})`, `gradient of ${name}`);
    }
    for (const [t, { name, id }] of this.types.entries())
      add('contact', t, `contact with ${name}`, `contact with cell type ${id}`);
    const states = {
      live: LIVE,
      dead: APOPTOTIC | NECROTIC,
      apoptotic: APOPTOTIC,
      necrotic: NECROTIC,
      'other dead': 0,
    };
    for (const [state, mask] of Object.entries(states))
      add('contactState', mask, `contact with ${state} cell`, `contact with ${state} cells`);
    for (const [k, names] of customs.entries()) add('custom', k, ...names);
    add('vitality', states.dead, 'dead', 'is dead');
    add('vitality', APOPTOTIC, 'apoptotic', 'is_apoptotic');
    add('vitality', NECROTIC, 'necrotic', 'is_necrotic');
    add('zero', 0, 'contact with basement membrane', 'contact with BM');
    add('delivered', 0, 'damage delivered', 'total damage delivered');
    add('attacking', 0, 'attacking', 'is attacking');
    add('attackTime', 0, 'total attack time');
    add('time', 0, 'time', 'current time', 'global time');
    for (const kind of ['pressure', 'volume', 'damage'] as const) add(kind, 0, kind);
  }
}
