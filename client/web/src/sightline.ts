// The module that the server gives as /sightline.js. docs/web.md shows how to embed it.
import { defaultOptions, parseLink, SPOT_KEYS, type Options } from "./options";
import type { Stats } from "./stats";
import { App, type Listeners } from "./ui/app";
import { make } from "./ui/dom";
import style from "./ui/style.css";
import type { Spot } from "./walk";
import { compiled } from "./wasm/module";
import type { Camera } from "./wasm/pilot";

export { parseLink, SPOT_KEYS };

export interface Sightline {
  /** The keys of `sightline-client --json`. */
  stats(): Stats;
  /** Of the last frame, in scene metres and radians. */
  camera(): Camera;
  goTo(spot: Spot): void;
  /** Shows a line of text for a few seconds. */
  announce(text: string): void;
  /** Of the last frame, from the bottom row up: 0.1 m over the distance ahead. */
  depth(): Float32Array;
  /** Gives it the keyboard. */
  focus(): void;
  /** Ends the connection, and takes it out of the page. */
  close(): void;
}

function socketUrl(server: string | undefined): string {
  const url = new URL("ws", server?.replace(/\/*$/, "/") ?? import.meta.url);
  return url.href.replace(/^http/, "ws");
}

/** Fills `element` with a city to walk in. Without WebGL2 or WebAssembly it says so there, and throws an Error. */
export function mount(element: HTMLElement, choices: Partial<Options> & Listeners = {}): Sightline {
  // In a shadow tree, so that neither its styles nor the page's reach the other.
  const host = element.appendChild(make("div", ""));
  const shadow = host.attachShadow({ mode: "open" });
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(style);
  shadow.adoptedStyleSheets = [sheet];
  const canvas = make("canvas", "picture");
  const root = shadow.appendChild(make("div", "sightline", canvas));
  Object.assign(root, { tabIndex: 0, role: "application", ariaLabel: "A city to walk in" });

  const gl = canvas.getContext("webgl2", {
    antialias: false,
    depth: false,
    powerPreference: "high-performance",
  });
  const refuse = (text: string): never => {
    root.append(Object.assign(make("div", "notice panel", text), { role: "alert" }));
    throw new Error(text);
  };
  if (!gl) return refuse("This city needs WebGL2, which this browser lacks or has turned off.");
  try {
    compiled();
  } catch {
    refuse("This city needs WebAssembly, which this browser or this page does not allow.");
  }
  const options = { ...defaultOptions(matchMedia("(pointer: coarse)").matches), ...choices };
  const app = new App(root, canvas, gl, options, socketUrl(options.server), choices);
  const { viewer } = app;
  return {
    stats: () => viewer.stats(),
    camera: () => ({ ...viewer.walk.pilot.state.camera }),
    goTo: (spot) => viewer.walk.goTo(spot),
    announce: (text) => app.announce(text),
    depth: () => viewer.renderer?.readDepth() ?? new Float32Array(),
    focus: () => root.focus({ preventScroll: true }),
    close: () => {
      app.close();
      host.remove();
    },
  };
}
