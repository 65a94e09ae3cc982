import {
  Buffer,
  BufferImageSource,
  BufferUsage,
  Container,
  Geometry,
  GlProgram,
  Mesh,
  Shader,
  State,
  UniformGroup,
  WebGLRenderer,
} from 'pixi.js';
import type { Camera } from '../../../src/draw/camera.ts';
import { paintScene } from '../../../src/draw/canvas.ts';
import { cssColour, themeOf } from '../../../src/draw/palette.ts';
import type { Polygons, Scene, Shapes, Sheet } from '../../../src/draw/scene.ts';
import { triangulate } from '../../../src/draw/shapes.ts';
import { plus, scaled } from '../../../src/geometry/vector.ts';
import { FACES, LINES, OUTLINES, POINTS, type Program, RODS, SHEET, SPECKS } from './shaders.ts';

const SQUARE = [0, 0, 1, 0, 0, 1, 1, 1];
/** This many points are drawn as sprites if no radius exceeds this many device pixels. */
const [LEAST_SPECKS, LARGEST_SPECK] = [2000, 16];

const number = () => ({ value: 0, type: 'f32' as const });
const growing = (data: Float32Array | Uint32Array, usage = BufferUsage.VERTEX): Buffer =>
  new Buffer({ data, usage: usage | BufferUsage.COPY_DST, shrinkToFit: false });

/** All shapes of one kind, in one draw call. Polygons are indexed corners, and the rest are instances of a square. */
class Layer {
  readonly mesh: Mesh<Geometry, Shader>;
  readonly #coordinates = growing(new Float32Array(24));
  readonly #colours = growing(new Uint32Array(8));
  readonly #isInstanced: boolean;

  /** `attributes` name the vectors that describe one shape or corner, each of `size` numbers. */
  constructor(program: Program, resources: object, attributes: string[], size: 3 | 4) {
    const isIndexed = attributes[0] === 'aPosition';
    const instance = !isIndexed && program !== SPECKS;
    const listed = program === OUTLINES ? 'line-list' : isIndexed ? 'triangle-list' : 'point-list';
    const geometry = new Geometry({ topology: instance ? 'triangle-strip' : listed });
    if (instance) geometry.addAttribute('aPosition', SQUARE);
    if (isIndexed) geometry.addIndex(growing(new Uint32Array(6), BufferUsage.INDEX));
    attributes.forEach((name, k) => {
      const layout = { stride: 4 * size * attributes.length, offset: 4 * size * k };
      geometry.addAttribute(name, { buffer: this.#coordinates, format: `float32x${size}`, instance, ...layout });
    });
    if (program !== SHEET)
      geometry.addAttribute('aColour', { buffer: this.#colours, format: 'unorm8x4', instance, stride: 4 });
    const state = Object.assign(State.for2d(), { depthTest: true, depthMask: program !== LINES });
    const shader = new Shader({ glProgram: GlProgram.from(program), resources });
    this.mesh = new Mesh({ geometry, shader, state, visible: false });
    this.#isInstanced = instance;
  }

  fill({ coordinates, colours }: Pick<Shapes, 'coordinates' | 'colours'>, indices?: Uint32Array): void {
    this.mesh.visible = (indices ?? colours).length > 0;
    if (!this.mesh.visible) return;
    this.#coordinates.data = coordinates;
    this.#colours.data = colours;
    if (indices) this.mesh.geometry.indexBuffer.data = indices;
    if (this.#isInstanced) this.mesh.geometry.instanceCount = colours.length;
  }
}

function textureOf({ width, height, colours, isSmooth }: Sheet): BufferImageSource {
  return new BufferImageSource({
    resource: new Uint8Array(colours.buffer),
    width,
    height,
    format: 'rgba8unorm',
    alphaMode: 'premultiplied-alpha',
    scaleMode: isSmooth ? 'linear' : 'nearest',
  });
}

/** A colour for each corner, and the pairs of corners along the outlines. */
function cornersOf({ coordinates, starts, colours }: Polygons) {
  const ofCorners = new Uint32Array(coordinates.length / 3);
  const edges = new Uint32Array(2 * ofCorners.length);
  let filled = 0;
  for (let polygon = 0; polygon < colours.length; polygon++) {
    const [first, end] = [starts[polygon], starts[polygon + 1]];
    for (let k = first; k < end; k++) {
      ofCorners[k] = colours[polygon];
      if (colours[polygon] >>> 24 < 255) continue;
      edges[filled++] = k;
      edges[filled++] = k + 1 < end ? k + 1 : first;
    }
  }
  return { coordinates, colours: ofCorners, edges: edges.subarray(0, filled) };
}

export type ScenePainter = Pick<Painter, 'isSoftware' | 'draw' | 'destroy'>;

function softwarePainter(canvas: HTMLCanvasElement): ScenePainter {
  function draw(scene: Scene, camera: Camera, density: number): void {
    const { colours, width, height } = paintScene(scene, camera, themeOf(scene.look).ground, density);
    const image = new ImageData(new Uint8ClampedArray(colours.buffer as ArrayBuffer), width, height);
    Object.assign(canvas, { width, height }).getContext('2d')?.putImageData(image, 0, 0);
  }
  return { isSoftware: true, draw, destroy() {} };
}

/** Draws scenes with Pixi. */
export class Painter {
  readonly #stage = new Container();
  readonly #view = new UniformGroup({
    uBasis: { value: new Float32Array(9), type: 'mat3x3<f32>' },
    uCentre: { value: new Float32Array(3), type: 'vec3<f32>' },
    uSize: { value: new Float32Array(2), type: 'vec2<f32>' },
    ...{ uScale: number(), uDensity: number(), uFlat: number(), uMiddle: number(), uReach: number() },
  });
  readonly #sheets: { layer: Layer; texture: BufferImageSource }[] = [];
  /** In the order in which they are painted. */
  readonly #layers = {
    polygons: new Layer(FACES, { view: this.#view }, ['aPosition'], 3),
    outlines: new Layer(OUTLINES, { view: this.#view }, ['aPosition'], 3),
    points: new Layer(POINTS, { view: this.#view }, ['aA'], 4),
    specks: new Layer(SPECKS, { view: this.#view }, ['aA'], 4),
    rods: new Layer(RODS, { view: this.#view }, ['aA', 'aB'], 4),
    films: new Layer(FACES, { view: this.#view }, ['aPosition'], 3),
    lines: new Layer(LINES, { view: this.#view }, ['aA', 'aB'], 4),
  };
  #loaded: Scene | undefined;
  /** True where there is no graphics card, and every pixel costs. */
  readonly isSoftware: boolean;

  private constructor(private readonly renderer: WebGLRenderer) {
    const info = renderer.gl.getExtension('WEBGL_debug_renderer_info');
    this.isSoftware = /swiftshader|llvmpipe|software|basic render/i.test(
      info ? renderer.gl.getParameter(info.UNMASKED_RENDERER_WEBGL) : '',
    );
    this.#stage.addChild(...Object.values(this.#layers).map(({ mesh }) => mesh));
    this.#layers.films.mesh.state.depthMask = false;
  }

  /** Without WebGL 2, scenes are painted in software. */
  static async create(canvas: HTMLCanvasElement): Promise<ScenePainter> {
    if (!document.createElement('canvas').getContext('webgl2')) return softwarePainter(canvas);
    const renderer = new WebGLRenderer();
    await renderer.init({ canvas, depth: true, antialias: false, skipExtensionImports: true });
    return new Painter(renderer);
  }

  draw(scene: Scene, camera: Camera, density: number): void {
    const { renderer } = this;
    const { width, height, scale, basis, centre } = camera;
    if (renderer.screen.width !== width || renderer.screen.height !== height || renderer.resolution !== density)
      renderer.resize(width, height, density);
    if (scene !== this.#loaded) this.#load(scene);
    const [{ points, specks }, { length }] = [this.#layers, scene.points.ids];
    specks.mesh.visible = length >= LEAST_SPECKS && scene.greatestRadius * scale * density <= LARGEST_SPECK;
    points.mesh.visible = length > 0 && !specks.mesh.visible;
    const { min, max } = scene.bounds;
    const { uniforms } = this.#view;
    uniforms.uBasis.set(basis.flat());
    uniforms.uCentre.set(centre);
    uniforms.uSize.set([width, height]);
    Object.assign(uniforms, {
      uScale: scale,
      uDensity: density,
      uFlat: Number(scene.isFlat),
      uMiddle: camera.project(scaled(plus(min, max), 0.5))[2],
      uReach: (scale * Math.hypot(...plus(max, min, -1))) / 2,
    });
    this.#view.update();
    renderer.render(this.#stage);
  }

  destroy(): void {
    for (const { mesh } of [...Object.values(this.#layers), ...this.#sheets.map(({ layer }) => layer)])
      mesh.geometry.destroy(true);
    this.#stage.destroy({ children: true });
    for (const { texture } of this.#sheets) texture.destroy();
    this.renderer.destroy();
  }

  #load(scene: Scene): void {
    this.#loaded = scene;
    const { polygons, outlines, points, specks, rods, films, lines } = this.#layers;
    this.renderer.background.color = cssColour(themeOf(scene.look).ground);
    const corners = cornersOf(scene.polygons);
    polygons.fill(corners, triangulate(scene.polygons, scene.look.sliceAxis));
    outlines.fill(corners, corners.edges);
    films.fill(cornersOf(scene.films), triangulate(scene.films, scene.look.sliceAxis));
    points.fill(scene.points);
    specks.fill(scene.points);
    rods.fill(scene.rods);
    lines.fill(scene.lines);
    for (const { layer } of this.#sheets) layer.mesh.visible = false;
    for (const [k, sheet] of scene.sheets.entries()) this.#loadSheet(sheet, k);
    for (const { mesh } of [polygons, outlines, ...this.#sheets.map(({ layer }) => layer)])
      mesh.state.depthMask = !scene.isFlat;
  }

  #loadSheet(sheet: Sheet, index: number): void {
    const [old, texture] = [this.#sheets[index], textureOf(sheet)];
    const layer = old?.layer ?? new Layer(SHEET, { view: this.#view, uSheet: texture }, ['aA', 'aB', 'aC'], 3);
    if (!old) this.#stage.addChildAt(layer.mesh, index);
    layer.fill({
      coordinates: Float32Array.of(...sheet.corner, ...sheet.across, ...sheet.up),
      colours: new Uint32Array(1),
    });
    (layer.mesh.shader as Shader).resources.uSheet = texture;
    this.#sheets[index] = { layer, texture };
    old?.texture.destroy();
  }
}
