/* global Cesium */
import { ASPECT, FIELD_DEGREES, offer, origin, settings, SHADING, SKY } from "./stage.js";

const { Cartesian3, Matrix4, UniformType } = Cesium;

const widget = new Cesium.CesiumWidget(document.body, {
  baseLayer: false,
  globe: false,
  skyBox: false,
  skyAtmosphere: false,
  msaaSamples: 1,
  useDefaultRenderLoop: false,
  showRenderLoopErrors: false,
  creditContainer: document.createElement("div"),
  contextOptions: { webgl: { antialias: false } },
});
const { scene, camera } = widget;
scene.backgroundColor = new Cesium.Color(...SKY);
scene.rethrowRenderErrors = true;
widget.resize();
camera.frustum.fov = 2 * Math.atan(ASPECT * Math.tan(Cesium.Math.toRadians(FIELD_DEGREES / 2)));

const axis = () => ({ type: UniformType.VEC3, value: new Cartesian3() });
const shader = new Cesium.CustomShader({
  lightingModel: Cesium.LightingModel.UNLIT,
  uniforms: {
    eye_right: axis(),
    eye_up: axis(),
    eye_forward: axis(),
    eye_height_m: { type: UniformType.FLOAT, value: 0 },
  },
  // Only the tiles' unlit materials state a roughness.
  fragmentShaderText: `${SHADING}
    void fragmentMain(FragmentInput fsInput, inout czm_modelMaterial material) {
      float is_lit_already = 0.0;
      #ifdef HAS_ROUGHNESS_FACTOR
      is_lit_already = 1.0;
      #endif
      vec3 colour = shade(material.diffuse, fsInput.attributes.positionEC, is_lit_already);
      material.diffuse = czm_srgbToLinear(colour);
    }`,
});

async function load() {
  const tileset = await Cesium.Cesium3DTileset.fromUrl(settings.get("tileset"), {
    maximumScreenSpaceError: Number(settings.get("pixels") ?? 64),
    customShader: settings.has("own-light") ? undefined : shader,
    // It would allow up to 24 pixels more towards the horizon.
    dynamicScreenSpaceError: false,
    // These two put off requests until the camera has been at rest for a while.
    cullRequestsWhileMoving: false,
    foveatedTimeDelay: 0,
    skipLevelOfDetail: settings.has("lean"),
    immediatelyLoadDesiredLevelOfDetail: settings.has("lean"),
    // Or it would allow more error once it held a gigabyte.
    maximumCacheOverflowBytes: 1e11,
  });
  scene.primitives.add(tileset);
  tileset.tileFailed.addEventListener(({ url, message }) => reportError(`${url}: ${message}`));
  const toEarth = origin
    ? Cesium.Transforms.eastNorthUpToFixedFrame(Cartesian3.fromDegrees(origin[1], origin[0]))
    : tileset.root.transform;
  const turned = (v) =>
    Matrix4.multiplyByPointAsVector(toEarth, new Cartesian3(...v), new Cartesian3());
  const render = () => widget.render();
  return {
    gl: scene.canvas.getContext("webgl2"),
    aim({ eye, right, up, forward, heightM }) {
      camera.setView({
        destination: Matrix4.multiplyByPoint(toEarth, new Cartesian3(...eye), new Cartesian3()),
        orientation: { direction: turned(forward), up: turned(up) },
      });
      for (const [name, value] of Object.entries({ right, up, forward }))
        shader.setUniform(`eye_${name}`, new Cartesian3(...value));
      shader.setUniform("eye_height_m", heightM);
    },
    setError: (pixels) => (tileset.maximumScreenSpaceError = pixels),
    update: render,
    render,
    isLoading: () => !tileset.tilesLoaded,
  };
}

offer(load());
