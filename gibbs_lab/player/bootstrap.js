// The only script that Streamlit loads. It serves two components: one brings the player's modules,
// which the browser then keeps, and the other brings a scene for them to play.

/** @import { Component, Library } from "./types" */

/** @param {Uint8Array} packed @returns {Promise<Library>} */
async function unpackLibrary(packed) {
  const stream = new Blob([packed.slice()])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"));
  /** @type {{ css: string, modules: Record<string, string> }} */
  const { css, modules } = await new Response(stream).json();
  document.head.append(Object.assign(document.createElement("style"), { textContent: css }));

  // A blob has no folder, so each relative import is pointed at that module's own blob.
  /** @type {Record<string, string>} */
  const urls = {};
  /** @param {string} name @returns {string} */
  function link(name) {
    urls[name] ??= URL.createObjectURL(
      new Blob([modules[name].replace(/"\.\/(\w+\.js)";/g, (_, other) => `"${link(other)}";`)], {
        type: "text/javascript",
      }),
    );
    return urls[name];
  }
  // Asking for them all at once saves a round trip for each level of imports.
  for (const name in modules) import(link(name));
  return import(link("mount.js"));
}

/** @param {Component} component */
export default async function start(component) {
  if (!globalThis.gibbsLab) {
    let provide;
    const ready = new Promise((resolve) => (provide = resolve));
    globalThis.gibbsLab = { ready, provide };
  }
  const shared = globalThis.gibbsLab;
  if (component.name !== "library") return (await shared.ready).mount(component);
  shared.provide?.(unpackLibrary(component.data));
  delete shared.provide;
}
