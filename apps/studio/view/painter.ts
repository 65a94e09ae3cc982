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
import { BACKGROUND, parseColour } from '../../../src/draw/palette.ts';
import { type Scene, type Shapes, type Sheet, triple } from '../scene/scene.ts';
import type { Camera } from './camera.ts';
import { LINES, POINTS, type Program, SHEET, SPECKS, TRIANGLES, WALLS } from './shaders.ts';
import { wallsOf } from './walls.ts';

const SQUARE = [0, 0, 1, 0, 0, 1, 1, 1];
/** This many points are drawn as sprites if no radius exceeds this many device pixels. */
const [LEAST_SPECKS, LARGEST_SPECK] = [2000, 16];
const MODES = { flat: 0, slice: 1, projection: 2 };

const number = () => ({ value: 0, type: 'f32' as const });
const instanceBuffer = (): Buffer =>
  new Buffer({ data: new Float32Array(16), usage: BufferUsage.VERTEX | BufferUsage.COPY_DST, shrinkToFit: false });

interface LayerOptions {
  /** How many vectors describe one shape, and how many numbers each has. */
  vectors: number;
  size?: 3 | 4;
  isSolid?: boolean;
  resources?: object;
}

/** All shapes of one kind, in one draw call. */
class Layer {
  readonly mesh: Mesh<Geometry, Shader>;
  readonly #coordinates = instanceBuffer();
  readonly #colours = instanceBuffer();

  constructor(program: Program, view: UniformGroup, { vectors, size = 3, isSolid = false, resources }: LayerOptions) {
    const instance = program !== SPECKS;
    const geometry = new Geometry({ topology: instance ? 'triangle-strip' : 'point-list' });
    if (instance) geometry.addAttribute('aPosition', program === TRIANGLES ? SQUARE.slice(0, 6) : SQUARE);
    ['aA', 'aB', 'aC'].slice(0, vectors).forEach((name, k) => {
      const layout = { stride: 4 * size * vectors, offset: 4 * size * k };
      geometry.addAttribute(name, { buffer: this.#coordinates, format: `float32x${size}`, instance, ...layout });
    });
    if (program !== SHEET)
      geometry.addAttribute('aColour', { buffer: this.#colours, format: 'unorm8x4', instance, stride: 4 });
    const state = Object.assign(State.for2d(), { depthTest: true, depthMask: isSolid });
    const shader = new Shader({ glProgram: GlProgram.from(program), resources: { view, ...resources } });
    this.mesh = new Mesh({ geometry, shader, state, visible: false });
  }

  fill({ coordinates, colours }: Pick<Shapes, 'coordinates' | 'colours'>): void {
    this.mesh.visible = colours.length > 0;
    if (colours.length === 0) return;
    this.#coordinates.data = coordinates;
    this.#colours.data = colours;
    if (this.mesh.geometry.topology !== 'point-list') this.mesh.geometry.instanceCount = colours.length;
  }
}

function textureOf({ width, height, colours, isSmooth }: Pick<Sheet, 'width' | 'height' | 'colours' | 'isSmooth'>) {
  return new BufferImageSource({
    resource: new Uint8Array(colours.buffer),
    width,
    height,
    format: 'rgba8unorm',
    alphaMode: 'premultiplied-alpha',
    scaleMode: isSmooth ? 'linear' : 'nearest',
  });
}

/** Draws scenes with Pixi. */
export class Painter {
  readonly #stage = new Container();
  readonly #view = new UniformGroup({
    uBasis: { value: new Float32Array(9), type: 'mat3x3<f32>' },
    uCentre: { value: new Float32Array(3), type: 'vec3<f32>' },
    uSize: { value: new Float32Array(2), type: 'vec2<f32>' },
    uBackground: {
      value: Float32Array.from(triple((k) => ((parseColour(BACKGROUND) >> (8 * k)) & 255) / 255)),
      type: 'vec3<f32>',
    },
    ...{ uScale: number(), uDensity: number(), uMode: number(), uMiddle: number() },
    ...{ uReach: number(), uSlice: number(), uSlab: number(), uLineWidth: number() },
  });
  #texture = textureOf({ width: 1, height: 1, colours: new Uint32Array(1), isSmooth: false });
  readonly #sheet = new Layer(SHEET, this.#view, { vectors: 3, isSolid: true, resources: { uSheet: this.#texture } });
  readonly #points = new Layer(POINTS, this.#view, { vectors: 1, size: 4, isSolid: true });
  readonly #specks = new Layer(SPECKS, this.#view, { vectors: 1, size: 4, isSolid: true });
  readonly #triangles = new Layer(TRIANGLES, this.#view, { vectors: 3 });
  readonly #lines = new Layer(LINES, this.#view, { vectors: 2 });
  readonly #walls = new Layer(WALLS, this.#view, { vectors: 2 });
  #loaded: Scene | undefined;
  /** True where there is no graphics card, and every pixel costs. */
  readonly isSoftware: boolean;

  private constructor(private readonly renderer: WebGLRenderer) {
    const info = renderer.gl.getExtension('WEBGL_debug_renderer_info');
    this.isSoftware = /swiftshader|llvmpipe|software|basic render/i.test(
      info ? renderer.gl.getParameter(info.UNMASKED_RENDERER_WEBGL) : '',
    );
    this.#stage.addChild(...this.#layers.map(({ mesh }) => mesh));
  }

  static async create(canvas: HTMLCanvasElement): Promise<Painter> {
    const renderer = new WebGLRenderer();
    try {
      await renderer.init({
        canvas,
        background: BACKGROUND,
        depth: true,
        antialias: false,
        skipExtensionImports: true,
      });
    } catch (cause) {
      throw new Error('Drawing needs WebGL 2, which this browser does not offer. Turn on its graphics acceleration.', {
        cause,
      });
    }
    return new Painter(renderer);
  }

  get #layers(): Layer[] {
    return [this.#sheet, this.#points, this.#specks, this.#triangles, this.#lines, this.#walls];
  }

  draw(scene: Scene, camera: Camera, density: number): void {
    const { renderer } = this;
    const { width, height, scale, mode, basis, centre } = camera;
    if (renderer.screen.width !== width || renderer.screen.height !== height || renderer.resolution !== density)
      renderer.resize(width, height, density);
    if (scene !== this.#loaded) this.#load(scene);
    const { length } = scene.points.ids;
    this.#specks.mesh.visible = length >= LEAST_SPECKS && scene.greatestRadius * scale * density <= LARGEST_SPECK;
    this.#points.mesh.visible = length > 0 && !this.#specks.mesh.visible;
    const { min, max } = scene.bounds;
    const { uniforms } = this.#view;
    uniforms.uBasis.set(basis.flat());
    uniforms.uCentre.set(centre);
    uniforms.uSize.set([width, height]);
    Object.assign(uniforms, {
      uScale: scale,
      uDensity: density,
      uMode: MODES[mode],
      uMiddle: scale * camera.project(...triple((k) => (min[k] + max[k]) / 2))[2],
      uReach:
        (scale * Math.hypot(...triple((k) => (max[k] - min[k]) * (mode === 'projection' ? basis[2][k] * 1.3 : 1)))) / 2,
      uSlice: scale * (scene.look.sliceAt - centre[scene.look.sliceAxis]),
      uSlab: scale * scene.grain * 1.5,
      uLineWidth: Math.min(Math.max(scale * scene.grain * (scene.look.linkColour ? 0.7 : 0.25), 1), 5),
    });
    this.#view.update();
    renderer.render(this.#stage);
  }

  destroy(): void {
    for (const { mesh } of this.#layers) mesh.geometry.destroy(true);
    this.#stage.destroy({ children: true });
    this.#texture.destroy();
    this.renderer.destroy();
  }

  #load(scene: Scene): void {
    this.#loaded = scene;
    this.#points.fill(scene.points);
    this.#specks.fill(scene.points);
    this.#lines.fill(scene.lines);
    this.#triangles.fill(scene.triangles);
    this.#walls.fill(wallsOf(scene));
    const { sheet } = scene;
    this.#sheet.mesh.visible = sheet !== undefined;
    if (!sheet) return;
    this.#sheet.fill({
      coordinates: Float32Array.of(...sheet.corner, ...sheet.across, ...sheet.up),
      colours: new Uint32Array(1),
    });
    const old = this.#texture;
    this.#texture = textureOf(sheet);
    (this.#sheet.mesh.shader as Shader).resources.uSheet = this.#texture;
    old.destroy();
  }
}
