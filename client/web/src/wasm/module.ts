import text from "../../generated/sightline.wasm";

let module: WebAssembly.Module | undefined;

/** The C++ codec and client core. Throws if the page does not allow WebAssembly. */
export function compiled(): WebAssembly.Module {
  if (module) return module;
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; ++i) bytes[i] = text.charCodeAt(i);
  return (module = new WebAssembly.Module(bytes));
}
