// The script of the component that brings the player's code, which travels deflated.

/** @param {{ data: Uint8Array }} component */
export default async function unpack({ data }) {
  if (globalThis.gibbsLab) return;
  const inflated = new Blob([data.slice()])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"));
  const source = await new Response(inflated).arrayBuffer();
  await import(URL.createObjectURL(new Blob([source], { type: "text/javascript" })));
}
