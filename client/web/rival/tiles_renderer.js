import { TilesRenderer } from "3d-tiles-renderer/three";
import * as three from "three";
import { MeshoptDecoder } from "three/addons/libs/meshopt_decoder.module.js";
import { DRACOLoader } from "three/addons/loaders/DRACOLoader.js";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

import { ASPECT, FIELD_DEGREES, offer, origin, settings, SHADING, SKY } from "./stage.js";

const renderer = new three.WebGLRenderer({ antialias: false });
renderer.setSize(innerWidth, innerHeight);
renderer.outputColorSpace = three.LinearSRGBColorSpace;
renderer.setClearColor(new three.Color(...SKY));
document.body.append(renderer.domElement);
const camera = new three.PerspectiveCamera(FIELD_DEGREES, ASPECT, 1, 100_000);

const tiles = new TilesRenderer(settings.get("tileset"));
const loader = new GLTFLoader(tiles.manager).setMeshoptDecoder(MeshoptDecoder);
tiles.manager.addHandler(
  /\.gl(b|tf)$/,
  loader.setDRACOLoader(new DRACOLoader().setDecoderPath("/draco/")),
);
// Or it would stop loading once it held 400 MB.
if (origin) tiles.lruCache.maxBytesSize = 1e11;
tiles.errorTarget = Number(settings.get("pixels") ?? 64);
if (settings.has("lean")) Object.assign(tiles, { loadSiblings: false, loadAncestors: false });
tiles.setCamera(camera);
tiles.setResolutionFromRenderer(camera, renderer);
tiles.addEventListener("load-error", ({ url, error }) => reportError(`${url}: ${error}`));
const scene = new three.Scene().add(tiles.group);

const uniforms = { eye_right: {}, eye_up: {}, eye_forward: {}, eye_height_m: {} };

function shaded({ map, side, transparent, vertexColors, isMeshBasicMaterial }) {
  const material = new three.MeshBasicMaterial({ map, side, transparent, vertexColors });
  material.defines = { IS_LIT_ALREADY: isMeshBasicMaterial ? "1.0" : "0.0" };
  material.onBeforeCompile = (shader) => {
    Object.assign(shader.uniforms, uniforms);
    shader.vertexShader = `varying vec3 in_eye;
      ${shader.vertexShader.replace("#include <fog_vertex>", "in_eye = mvPosition.xyz;")}`;
    const last = "gl_FragColor.rgb = shade(gl_FragColor.rgb, in_eye, IS_LIT_ALREADY);";
    shader.fragmentShader = `varying vec3 in_eye;
      uniform vec3 eye_right, eye_up, eye_forward;
      uniform float eye_height_m;
      ${SHADING}
      ${shader.fragmentShader.replace("#include <fog_fragment>", last)}`;
  };
  return material;
}

tiles.addEventListener("load-model", ({ scene: model }) =>
  model.traverse((part) => {
    if (part.material) part.material = shaded(part.material);
  }),
);

async function load() {
  await new Promise((resolve) => {
    tiles.addEventListener("load-root-tileset", resolve);
    tiles.update();
  });
  const toEarth = new three.Matrix4();
  if (origin)
    tiles.ellipsoid.getEastNorthUpFrame(...origin.map(three.MathUtils.degToRad), 0, toEarth);
  else toEarth.fromArray(tiles.root.transform);
  tiles.group.applyMatrix4(toEarth.invert());
  scene.updateMatrixWorld(true);
  return {
    gl: renderer.getContext(),
    aim({ eye, right, up, forward, heightM }) {
      camera.position.set(...eye);
      camera.up.set(...up);
      camera.lookAt(new three.Vector3(...forward).add(camera.position));
      // As far out as it can be, or windows would fight their walls for depth.
      camera.near = Math.max(0.4, heightM / 8);
      camera.updateProjectionMatrix();
      camera.updateMatrixWorld();
      for (const [name, value] of Object.entries({ right, up, forward, height_m: heightM }))
        uniforms[`eye_${name}`].value = value;
    },
    setError: (pixels) => (tiles.errorTarget = pixels),
    update: () => tiles.update(),
    render() {
      tiles.update();
      renderer.render(scene, camera);
    },
    isLoading: () =>
      tiles.stats.queued + tiles.stats.downloading + tiles.stats.parsing > 0 ||
      [tiles.downloadQueue, tiles.parseQueue, tiles.processNodeQueue].some(
        (queue) => queue.running,
      ),
  };
}

offer(load());
