// Each shape is one instance of a small mesh. Rotating, slicing and shading all happen here, on the graphics card.

const COMMON = `#version 300 es
precision highp float;
uniform mat3 uBasis;
uniform vec3 uCentre;
uniform vec2 uSize;
uniform vec3 uBackground;
// Pixels for each unit of length, and device pixels for each pixel.
uniform float uScale, uDensity;
// 0 is flat, 1 a slice, 2 a projection. Depths are in pixels: the model's middle and half depth, and the slice's.
uniform float uMode, uMiddle, uReach, uSlice, uSlab, uLineWidth;

vec3 toView(vec3 point) { return ((point - uCentre) * uScale) * uBasis; }
float toDepth(float near) { return clamp((uMiddle - near) / (2.0 * uReach), -0.999, 0.999); }
vec4 toClip(vec3 view) { return vec4(2.0 * view.xy / uSize, toDepth(view.z), 1.0); }
vec3 haze(vec3 colour, float near) {
  return uMode < 1.5 ? colour : mix(colour, uBackground, 0.72 * smoothstep(0.6, -0.9, (near - uMiddle) / uReach));
}
bool offSlice(float near) { return uMode == 1.0 && abs(near - uSlice) > uSlab; }
`;

export interface Program {
  readonly vertex: string;
  readonly fragment: string;
}

const program = (varyings: string[], vertex: string, fragment: string): Program => ({
  vertex: `${COMMON}${varyings.map((each) => `out ${each};`).join('\n')}\nin vec2 aPosition;\n${vertex}`,
  fragment: `${COMMON}${varyings.map((each) => `in ${each};`).join('\n')}\nout vec4 pixel;\n${fragment}`,
});

/** Spheres write their own depth, so two that overlap meet along a wall, as pressed cells do. */
const spheres = (isSprite: boolean): Program =>
  program(
    ['vec2 vOffset', 'vec3 vColour', 'float vRadius', 'float vNear'],
    `in vec4 aA; in vec4 aColour;
  void main() {
    vec3 view = toView(aA.xyz);
    float radius = aA.w * uScale;
    if (uMode == 1.0) {
      float square = radius * radius - (view.z - uSlice) * (view.z - uSlice);
      if (square <= 0.0) { gl_Position = vec4(2.0, 2.0, 2.0, 1.0); return; }
      radius = sqrt(square);
    }
    vRadius = max(radius, 0.7 / uDensity);
    vOffset = ${isSprite ? 'vec2(0.0)' : '(2.0 * aPosition - 1.0) * (vRadius + 0.5 / uDensity)'};
    gl_PointSize = 2.0 * vRadius * uDensity + 1.0;
    vNear = uMode < 1.5 ? uMiddle : view.z;
    vColour = aColour.rgb;
    gl_Position = toClip(vec3(view.xy + vOffset, vNear));
  }`,
    `void main() {
    vec2 offset = ${isSprite ? '(gl_PointCoord - 0.5) * vec2(1.0, -1.0) * (2.0 * vRadius + 1.0 / uDensity)' : 'vOffset'};
    float inside = vRadius - length(offset);
    float cover = clamp(inside * uDensity + 0.5, 0.0, 1.0);
    // In a projection, spheres come in any order, so a soft edge would blend with the wrong thing.
    if (uMode > 1.5) cover = step(0.5, cover);
    if (cover < 0.02) discard;
    vec2 slope = offset / vRadius;
    float height = sqrt(max(1.0 - dot(slope, slope), 0.0));
    float lit = max(dot(vec3(slope, height), vec3(-0.36, 0.48, 0.8)), 0.0);
    // Specks are left unshaded, or a large colony would look darker than its legend.
    float detail = smoothstep(1.0, 5.0, vRadius * uDensity);
    vec3 colour;
    if (uMode < 1.5) {
      float rim = pow(height, 1.6);
      colour = vColour * mix(1.0, (0.55 + 0.5 * rim) * (0.86 + 0.14 * lit), detail);
    } else {
      colour = vColour * mix(0.85, 0.3 + 0.76 * lit, max(detail, 0.5)) + 0.16 * detail * pow(lit, 36.0);
    }
    float near = vNear + height * vRadius;
    pixel = vec4(haze(colour, near), 1.0) * cover;
    gl_FragDepth = 0.5 + 0.5 * toDepth(near);
  }`,
  );

export const POINTS = spheres(false);
/** The same as point sprites, which must be small, but which software draws many times faster than instances. */
export const SPECKS = spheres(true);

const lines = (width: string, isSliced: boolean): Program =>
  program(
    ['vec4 vColour', 'float vAcross', 'float vNear'],
    `in vec3 aA; in vec3 aB; in vec4 aColour;
    void main() {
      vec3 from = toView(aA), to = toView(aB), view = mix(from, to, aPosition.x);
      vec2 along = (to.xy - from.xy) / max(length(to.xy - from.xy), 1e-6);
      vAcross = (aPosition.y - 0.5) * (${width} + 1.0 / uDensity);
      vColour = aColour;
      vNear = view.z;
      gl_Position = toClip(vec3(view.xy + vAcross * vec2(-along.y, along.x), view.z));
      if (uMode < 1.5) gl_Position.z = -1.0;
    }`,
    `void main() {
      if (${isSliced} && offSlice(vNear)) discard;
      float cover = clamp((0.5 * ${width} - abs(vAcross)) * uDensity + 0.5, 0.0, 1.0);
      pixel = vec4(haze(vColour.rgb, vNear), 1.0) * cover * vColour.a;
    }`,
  );

export const LINES = lines('uLineWidth', true);
export const WALLS = lines('1.5', false);

/** Membranes are translucent, so that what they hold can be seen. */
export const TRIANGLES = program(
  ['vec4 vColour', 'float vNear'],
  `in vec3 aA; in vec3 aB; in vec3 aC; in vec4 aColour;
  void main() {
    vec3 a = toView(aA), b = toView(aB), c = toView(aC);
    vec3 view = a + aPosition.x * (b - a) + aPosition.y * (c - a);
    vec3 normal = cross(b - a, c - a);
    float facing = abs(normal.z) / max(length(normal), 1e-12);
    vColour = vec4(aColour.rgb, aColour.a * mix(0.75, 0.3, facing));
    vNear = view.z;
    gl_Position = toClip(view);
    if (uMode < 1.5) gl_Position.z = 0.999;
  }`,
  `void main() {
    if (offSlice(vNear)) discard;
    pixel = vec4(haze(vColour.rgb, vNear), 1.0) * vColour.a;
  }`,
);

export const SHEET = program(
  ['vec2 vPlace'],
  `in vec3 aA; in vec3 aB; in vec3 aC;
  void main() {
    vPlace = aPosition;
    gl_Position = toClip(toView(aA + aPosition.x * aB + aPosition.y * aC));
    if (uMode < 1.5) gl_Position.z = 0.9995;
  }`,
  `uniform sampler2D uSheet;
  void main() { pixel = texture(uSheet, vPlace); }`,
);
