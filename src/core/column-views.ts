import { type Component, componentsIn, fieldsIn } from './component.ts';
import type { Entities } from './entities.ts';

/** Makes the objects that `sim.columns` gives. Each field is a getter, so it follows a column that grows. */
export function columnViews(entities: Entities): (components: readonly Component[]) => object {
  const { storage } = entities;
  const views = new Map<string, object>();
  return (components) => {
    const key = components.map((component) => entities.register(component).name).join('\n');
    let view = views.get(key);
    if (!view) {
      view = {};
      for (const name of fieldsIn(componentsIn(components)).keys()) {
        const column = storage.column(name);
        Object.defineProperty(view, name, { get: () => storage.expose(column), enumerable: true });
      }
      views.set(key, view);
    }
    return view;
  };
}
