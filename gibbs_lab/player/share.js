// Things to take away from the player: a link, and a picture.

import { contextOf, element } from "./dom.js";

/** @import { Look } from "./types" */
/** @import { Figure } from "./figure.js" */

const PICTURE_SCALE = 2;
// Community Cloud serves the app in a frame under this prefix; visitors' links go without it.
const CLOUD_FRAME_PREFIX = "/~/+";

/** @param {string} query @param {string} parameter */
export function linkTo(query, parameter) {
  const settings = new URLSearchParams(query);
  if (parameter) settings.set("parameter", parameter);
  return `${location.origin}${location.pathname.replace(CLOUD_FRAME_PREFIX, "")}?${settings}`;
}

/** @param {string} link @returns {Promise<boolean>} whether it reached the clipboard */
export async function copy(link) {
  try {
    await navigator.clipboard.writeText(link);
    return true;
  } catch {
    // Browsers keep the clipboard from pages served over plain HTTP, as on a classroom network.
    prompt("Copy this link:", link);
    return false;
  }
}

/**
 * Write an element's text where it stands on the page, word by word so that wrapping is kept.
 * @param {CanvasRenderingContext2D} context @param {HTMLElement} source
 */
function copyText(context, source) {
  const walker = document.createTreeWalker(source, NodeFilter.SHOW_TEXT);
  const range = document.createRange();
  context.textBaseline = "middle";
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    const style = getComputedStyle(node.parentElement ?? source);
    context.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
    context.fillStyle = style.color;
    for (const word of (node.textContent ?? "").matchAll(/\S+/g)) {
      range.setStart(node, word.index);
      range.setEnd(node, word.index + word[0].length);
      const { left, top, height } = range.getBoundingClientRect();
      if (height)
        context.fillText(word[0], left, top + height / 2, range.getBoundingClientRect().width);
    }
  }
}

/** @param {Figure} figure */
async function stillsOf({ plot, spec, size }) {
  if (!spec || !globalThis.Plotly) return null;
  const image = new Image();
  image.src = await globalThis.Plotly.toImage(plot, {
    format: "png",
    ...size,
    scale: PICTURE_SCALE,
  });
  await image.decode();
  return image;
}

/**
 * Save the panels, with all their layers, and the sentence below them.
 * @param {Figure[]} figures @param {HTMLElement} narration
 * @param {Look} look @param {string} name
 */
export async function savePicture(figures, narration, look, name) {
  const stills = await Promise.all(figures.map(stillsOf));
  const boxes = figures.map(({ root }) => root.getBoundingClientRect());
  const { left, top } = boxes[0];
  const right = Math.max(...boxes.map((box) => box.right));
  const panels = new DOMRect(
    left,
    top,
    right - left,
    Math.max(...boxes.map((box) => box.bottom)) - top,
  );
  const sentence = narration.getBoundingClientRect();
  const margin = look.size;
  const canvas = element("canvas");
  canvas.width = PICTURE_SCALE * (panels.width + 2 * margin);
  canvas.height = PICTURE_SCALE * (panels.height + sentence.height + 2 * margin);
  const context = contextOf(canvas);
  context.fillStyle = look.background;
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(PICTURE_SCALE, PICTURE_SCALE);
  context.translate(margin - panels.left, margin - panels.top);
  figures.forEach((figure, i) => {
    const { left, top, width, height } = figure.body.getBoundingClientRect();
    for (const layer of [figure.under, stills[i], figure.over]) {
      if (layer) context.drawImage(layer, left, top, width, height);
    }
    copyText(context, figure.title);
    copyText(context, figure.legend);
  });
  context.translate(0, panels.bottom - sentence.top + margin / 2);
  copyText(context, narration);
  element("a", { href: canvas.toDataURL("image/png"), download: `${name}.png` }).click();
}
