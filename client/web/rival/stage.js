// What both pages share: the camera, Sightline's light, and the way that the benchmark drives them.
import light from "../../shaders/light.glsl";

/** As client/graphics/sun_view.h. */
const TO_SUN = [-0.48, -0.53, 0.699];

export const settings = new URLSearchParams(location.search);
export const ASPECT = innerWidth / innerHeight;
export const FIELD_DEGREES = 60;
export const SKY = [0.72, 0.8, 0.95];

/** For a scan: it is all photographs, and its root may be in any frame. */
export const origin = settings.get("origin")?.split(",").map(Number);

/** As city.frag, less the sheen of glass and water, which the tiles do not record. */
export const SHADING = `
  ${light.replace(/uniform .*/g, "").replace(/(?=const vec3 kSunlight)/, `const vec3 sun_direction = vec3(${TO_SUN.join()});`)}
  vec3 shade(vec3 linear, vec3 in_eye, float is_lit_already) {
    vec3 position = eye_right * in_eye.x + eye_up * in_eye.y - eye_forward * in_eye.z;
    vec3 normal = normalize(cross(dFdx(position), dFdy(position)));
    normal *= -sign(dot(normal, position));
    vec3 srgb = max(1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, 0.0);
    vec3 ambient = mix(kGroundLight, kSkylight, 0.5 + 0.5 * normal.z) * (1.0 + 0.14 * normal.y);
    vec3 light = ambient + kSunlight * max(dot(normal, sun_direction), 0.0);
    vec3 colour = srgb * srgb * mix(light, vec3(1.0), ${origin ? "1.0" : "is_lit_already"});
    return to_screen(through_haze(colour, length(position))).rgb;
  }`;

/** A camera of the flat scene, in the frame of the tileset's root, where the city is curved. */
function onTheGlobe(camera) {
  const EARTH_RADIUS_M = 6_378_000;
  const [x, y, z] = camera.eye;
  const [east, north] = [x / EARTH_RADIUS_M, y / EARTH_RADIUS_M];
  const [cosH, sinH] = [Math.cos(camera.heading), Math.sin(camera.heading)];
  const [cosP, sinP] = [Math.cos(camera.pitch), Math.sin(camera.pitch)];
  const [right, up, forward] = [
    [sinH, -cosH, 0],
    [-cosH * sinP, -sinH * sinP, cosP],
    [cosH * cosP, sinH * cosP, sinP],
  ].map(([a, b, c]) => {
    return [a + c * east, b + c * north, c - a * east - b * north];
  });
  return {
    eye: [x + z * east, y + z * north, z - (x * east + y * north) / 2],
    right,
    up,
    forward,
    heightM: z - Number(settings.get("ground")),
  };
}

/** Counts triangles. While tiles load none is drawn, or a software renderer would hold them up. */
function watchDraws(gl) {
  const draws = { isOn: false, triangles: 0 };
  const vertices = {
    drawArrays: (words) => words[2],
    drawElements: (words) => words[1],
    drawArraysInstanced: (words) => words[2] * words[3],
    drawElementsInstanced: (words) => words[1] * words[4],
  };
  for (const [name, countOf] of Object.entries(vertices)) {
    const draw = gl[name].bind(gl);
    gl[name] = (...words) => {
      draws.triangles += countOf(words) / 3;
      if (draws.isOn) draw(...words);
    };
  }
  return draws;
}

/** `client` is promised as soon as its tileset has a root. See Rival in test/rival/contestants.ts. */
export function offer(client) {
  const ready = client.then((parts) => ({ ...parts, draws: watchDraws(parts.gl) }));
  window.rival = {
    async look(camera) {
      const { aim, update, isLoading } = await ready;
      aim(onTheGlobe(camera));
      for (let quiet = 0; quiet < 3; quiet = isLoading() ? 0 : quiet + 1) {
        update();
        await new Promise(requestAnimationFrame);
      }
    },
    async setError(pixels) {
      (await ready).setError(pixels);
    },
    async draw() {
      const { gl, draws, render } = await ready;
      const finish = () => gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
      finish();
      Object.assign(draws, { isOn: true, triangles: 0 });
      const start = performance.now();
      render();
      finish();
      draws.isOn = false;
      return { ms: performance.now() - start, triangles: draws.triangles };
    },
  };
}
