import { TilesRenderer } from "3d-tiles-renderer/three";
import * as three from "three";
import { MeshoptDecoder } from "three/addons/libs/meshopt_decoder.module.js";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

import { ASPECT, FIELD_DEGREES, offer, settings, SHADING, SKY } from "./stage.js";

const renderer = new three.WebGLRenderer({ antialias: false });
renderer.setSize(innerWidth, innerHeight);
renderer.outputColorSpace = three.LinearSRGBColorSpace;
renderer.setClearColor(new three.Color(...SKY));
document.body.append(renderer.domElement);
const camera = new three.PerspectiveCamera(FIELD_DEGREES, ASPECT, 1, 100_000);

const tiles = new TilesRenderer(settings.get("tileset"));
tiles.manager.addHandler(/\.glb$/, new GLTFLoader(tiles.manager).setMeshoptDecoder(MeshoptDecoder));
tiles.errorTarget = Number(settings.get("pixels"));
if (settings.has("lean")) Object.assign(tiles, { loadSiblings: false, loadAncestors: false });
tiles.setCamera(camera);
tiles.setResolutionFromRenderer(camera, renderer);
tiles.addEventListener("load-error", ({ url, error }) => reportError(`${url}: ${error}`));
const scene = new three.Scene().add(tiles.group);

const uniforms = { eye_right: {}, eye_up: {}, eye_forward: {}, eye_height_m: {} };

function shaded({ map, side, transparent, isMeshBasicMaterial }) {
  const material = new three.MeshBasicMaterial({ map, side, transparent, vertexColors: true });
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
  tiles.group.applyMatrix4(new three.Matrix4().fromArray(tiles.root.transform).invert());
  scene.updateMatrixWorld(true);
  return {
    gl: renderer.getContext(),
    aim({ eye, right, up, forward }) {
      camera.position.set(...eye);
      camera.up.set(...up);
      camera.lookAt(new three.Vector3(...forward).add(camera.position));
      // As far out as it can be, or windows would fight their walls for depth.
      camera.near = Math.max(0.4, eye[2] / 8);
      camera.updateProjectionMatrix();
      camera.updateMatrixWorld();
      for (const [name, value] of Object.entries({ right, up, forward, height_m: eye[2] }))
        uniforms[`eye_${name}`].value = value;
    },
    update: () => tiles.update(),
    render() {
      tiles.update();
      renderer.render(scene, camera);
    },
    isLoading: () =>
      [tiles.downloadQueue, tiles.parseQueue, tiles.processNodeQueue].some(
        (queue) => queue.running,
      ),
  };
}

offer(load());
