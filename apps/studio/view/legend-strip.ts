import type { Camera } from '../../../src/draw/camera.ts';
import { type KeyItem, keySvg, layOutKey } from '../../../src/draw/key.ts';
import { cssColour, themeOf } from '../../../src/draw/palette.ts';
import type { Look, Scene } from '../../../src/draw/scene.ts';

/** The key under a picture. A click on a label hides it, and one with Shift hides the others. */
export class LegendStrip {
  readonly element = document.createElementNS('http://www.w3.org/2000/svg', 'svg');
  items: readonly KeyItem[] = [];
  height = 0;
  #hidden: Look['hidden'];
  #markup = '';

  constructor(onChange: (changes: Look) => void) {
    Object.assign(this.element.style, {
      position: 'absolute',
      left: '0',
      bottom: '0',
      width: '100%',
      fontSize: '12px',
    });
    this.element.style.userSelect = 'none';
    const toggle = ({ target, shiftKey }: MouseEvent | KeyboardEvent): void => {
      const entry = this.items[Number((target as Element).closest<SVGElement>('[data-item]')?.dataset.item)]?.entry;
      if (!entry) return;
      const all = this.items.flatMap((item) => (item.entry?.key === entry.key ? [item.entry] : []));
      const isAlone = all.every((each) => each.isHidden === (each !== entry));
      const hides = (each: typeof entry): boolean =>
        shiftKey ? !isAlone && each !== entry : each.isHidden !== (each === entry);
      onChange({ hidden: { ...this.#hidden, [entry.key]: all.filter(hides).map(({ value }) => value) } });
    };
    this.element.addEventListener('click', toggle);
    this.element.addEventListener('keydown', (event) => event.key === 'Enter' && toggle(event));
  }

  show(scene: Scene, camera: Camera): void {
    const { element } = this;
    Object.assign(this, layOutKey(scene, camera, camera.width));
    this.#hidden = scene.look.hidden;
    const markup = keySvg(this.items, true);
    if (markup === this.#markup) return;
    const focused = element.contains(document.activeElement) && document.activeElement?.getAttribute('data-item');
    element.innerHTML = this.#markup = markup;
    Object.assign(element.style, {
      height: `${this.height}px`,
      background: `${cssColour(themeOf(scene.look).ground)}d8`,
    });
    if (focused) element.querySelector<SVGElement>(`[data-item="${focused}"]`)?.focus();
  }
}
