// Colours and type size, from the page around the player.

import { contextOf, element } from "./dom.js";

/** @import { Look, Scene } from "./types" */

const probe = contextOf(element("canvas", { width: "1", height: "1" }));

/** @param {string} colour any opaque CSS colour @returns {number[]} red, green and blue */
export function channels(colour) {
  probe.fillStyle = colour;
  const hex = probe.fillStyle;
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

/** @param {string} colour @param {number} alpha */
export function faded(colour, alpha) {
  return `rgba(${channels(colour).join()},${alpha})`;
}

/** @param {HTMLElement} root @param {Scene["palettes"]} palettes @returns {Look} */
export function readLook(root, palettes) {
  const { color, backgroundColor, fontFamily, fontSize } = getComputedStyle(root);
  const dark = channels(backgroundColor).reduce((sum, value) => sum + value) < 384;
  const { styles, chains } = dark ? palettes.dark : palettes.light;
  const numbered = Object.fromEntries(chains.map((colour, i) => [`chain${i}`, colour]));
  return {
    styles: { ...styles, ...numbered, exact: color },
    chains,
    text: color,
    background: backgroundColor,
    font: fontFamily,
    size: parseFloat(fontSize),
  };
}
