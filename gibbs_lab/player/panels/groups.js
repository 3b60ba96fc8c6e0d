// Each group's current draw, tied to its raw estimate.

import { disc } from "../axes/shapes.js";

/** @import { Cursor, Groups } from "../types" */
/** @import { Figure } from "../axes/figure.js" */
/** @import { Track } from "../decoding/track.js" */

const MOST_DISCS = 200;

/**
 * @param {CanvasRenderingContext2D} context @param {Figure} figure @param {Track} track
 * @param {Cursor} cursor @param {Groups} groups
 */
export function drawGroups(context, figure, track, { move, done, glide }, groups) {
  const { places, raw, owners, offsets, values } = groups;
  const { look } = figure;
  const [colour, size] = [look.chains[0], places.length];
  const radius = Math.max(1.1, Math.min(0.33 * look.size, 0.42 * figure.pitch));
  const moving = move ? track.moveAt(move).block : -1;
  const alone = owners[0] !== owners[size - 1];
  context.fillStyle = colour;
  for (let group = 0; group < size; group++) {
    const anyBlock = owners[group] < 0;
    const now = offsets[group] + (anyBlock ? done : track.movesOf(owners[group], done));
    const sliding = move > 0 && (anyBlock || owners[group] === moving) && done === move;
    const before = values[now - Number(sliding)];
    const [across, up] = [
      figure.x(places[group]),
      figure.y(before + glide * (values[now] - before)),
    ];
    if (!isNaN(raw[group])) {
      context.globalAlpha = size > 100 ? 0.18 : 0.45;
      context.fillRect(across - 0.5, up, 1, figure.y(raw[group]) - up);
    }
    context.globalAlpha = 1;
    if (size > MOST_DISCS) context.fillRect(across - 1, up - 1, 2, 2);
    else disc(context, [across, up], radius, colour);
    if (alone && owners[group] === moving) {
      disc(context, [across, up], 0.55 * look.size, null, look.styles.conditional);
    }
  }
}
