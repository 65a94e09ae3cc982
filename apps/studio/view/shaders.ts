// Turning and shading happen here, on the graphics card. src/draw/canvas.ts does the same in software.

const COMMON = `#version 300 es
precision highp float;
uniform mat3 uBasis;
uniform vec3 uCentre;
uniform vec2 uSize;
// Pixels for each unit of length, and device pixels for each pixel.
uniform float uScale, uDensity;
// 1 for a flat scene. Depths are in pixels: the model's middle, and half its depth.
uniform float uFlat, uMiddle, uReach;

vec3 toView(vec3 point) { return ((point - uCentre) * uScale) * uBasis; }
float toDepth(float near) { return clamp((uMiddle - near) / (2.0 * uReach), -0.999, 0.999); }
// A flat scene is painted in layers, each at a depth of its own.
vec4 toClip(vec3 view, float layer) { return vec4(2.0 * view.xy / uSize, uFlat > 0.5 ? layer : toDepth(view.z), 1.0); }
float litBy(vec3 normal) { return 0.5 + 0.56 * max(dot(normal, vec3(-0.36, 0.48, 0.8)), 0.0); }
`;

export interface Program {
  readonly vertex: string;
  readonly fragment: string;
}

const program = (varyings: string[], vertex: string, fragment: string): Program => ({
  vertex: `${COMMON}${varyings.map((each) => `out ${each};`).join('\n')}\n${vertex}`,
  fragment: `${COMMON}${varyings.map((each) => `in ${each};`).join('\n')}\nout vec4 pixel;\n${fragment}`,
});

/** Balls and rods write their own depth, so two that overlap meet along a wall, as pressed cells do. */
const rounded = (offset: string, near: string): string => `void main() {
    vec2 offset = ${offset};
    float inside = vRadius - length(offset);
    float cover = clamp(inside * uDensity + 0.5, 0.0, 1.0);
    // In depth, shapes come in any order, so a soft edge would blend with the wrong thing.
    if (uFlat < 0.5) cover = step(0.5, cover);
    if (cover < 0.02) discard;
    vec2 slope = offset / vRadius;
    float height = sqrt(max(1.0 - dot(slope, slope), 0.0));
    float rim = vColour.a < 0.999 || vRadius < 2.5 ? 1.0 : mix(0.625, 1.0, clamp((inside - 1.0) * uDensity + 0.5, 0.0, 1.0));
    pixel = vec4(vColour.rgb * (uFlat > 0.5 ? rim : litBy(vec3(slope, height))), 1.0) * cover;
    gl_FragDepth = 0.5 + 0.5 * toDepth((uFlat > 0.5 ? uMiddle : ${near}) + height * vRadius);
  }`;

const balls = (isSprite: boolean): Program =>
  program(
    ['vec2 vOffset', 'vec4 vColour', 'float vRadius', 'float vNear'],
    `in vec2 aPosition; in vec4 aA; in vec4 aColour;
    void main() {
      vec3 view = toView(aA.xyz);
      vRadius = max(aA.w * uScale, 0.7 / uDensity);
      vOffset = ${isSprite ? 'vec2(0.0)' : '(2.0 * aPosition - 1.0) * (vRadius + 0.5 / uDensity)'};
      gl_PointSize = 2.0 * vRadius * uDensity + 1.0;
      vNear = view.z;
      vColour = aColour;
      gl_Position = toClip(vec3(view.xy + vOffset, vNear), 0.0);
    }`,
    rounded(
      isSprite ? '(gl_PointCoord - 0.5) * vec2(1.0, -1.0) * (2.0 * vRadius + 1.0 / uDensity)' : 'vOffset',
      'vNear',
    ),
  );

export const POINTS = balls(false);
/** The same as point sprites, which must be small, but which software draws many times faster than instances. */
export const SPECKS = balls(true);

const capsules = (fragment: string): Program =>
  program(
    ['vec2 vOffset', 'vec3 vAxis', 'vec4 vColour', 'float vRadius', 'float vNear'],
    `in vec2 aPosition; in vec4 aA; in vec4 aB; in vec4 aColour;
    void main() {
      vec3 from = toView(aA.xyz);
      vAxis = toView(aB.xyz) - from;
      vRadius = max(aA.w * uScale, 0.5 * aB.w);
      vec2 along = length(vAxis.xy) > 1e-4 ? normalize(vAxis.xy) : vec2(1.0, 0.0);
      vec2 corner = (2.0 * aPosition - 1.0) * (vRadius + 0.5 / uDensity);
      vOffset = aPosition.x * vAxis.xy + corner.x * along + corner.y * vec2(-along.y, along.x);
      vColour = aColour;
      vNear = from.z;
      gl_Position = toClip(vec3(from.xy + vOffset, from.z + aPosition.x * vAxis.z + vRadius), -1.0);
    }`,
    `float share() { return clamp(dot(vOffset, vAxis.xy) / max(dot(vAxis.xy, vAxis.xy), 1e-9), 0.0, 1.0); }\n${fragment}`,
  );

export const RODS = capsules(rounded('vOffset - share() * vAxis.xy', 'vNear + share() * vAxis.z'));
export const LINES = capsules(`void main() {
    float cover = clamp((vRadius - length(vOffset - share() * vAxis.xy)) * uDensity + 0.5, 0.0, 1.0);
    pixel = vec4(vColour.rgb, 1.0) * cover * vColour.a;
  }`);

const faces = (light: string): Program =>
  program(
    ['vec4 vColour', 'vec3 vView'],
    `in vec3 aPosition; in vec4 aColour;
    void main() {
      vView = toView(aPosition);
      vColour = aColour;
      gl_Position = toClip(vView, 0.9992);
    }`,
    `void main() { pixel = vec4(vColour.rgb * (${light}), 1.0) * (vColour.a > 0.99 ? 1.0 : vColour.a); }`,
  );

export const FACES = faces('uFlat > 0.5 ? 1.0 : litBy(normalize(cross(dFdx(vView), dFdy(vView))))');
export const OUTLINES = faces('0.625');

export const SHEET = program(
  ['vec2 vPlace'],
  `in vec2 aPosition; in vec3 aA; in vec3 aB; in vec3 aC;
  void main() {
    vPlace = aPosition;
    gl_Position = toClip(toView(aA + aPosition.x * aB + aPosition.y * aC), 0.9995);
  }`,
  `uniform sampler2D uSheet;
  void main() {
    pixel = texture(uSheet, vPlace);
    if (pixel.a == 0.0) discard;
  }`,
);
