// Each group's current draw, as a dash beside its mean; and its size.
import { disc } from "../axes/shapes.js";

/** @import { Cursor, Groups } from "../types" */
/** @import { Figure } from "../axes/figure.js" */
/** @import { Track } from "../decoding/track.js" */

const MOST_ARROWS = 24;

/**
 * @param {CanvasRenderingContext2D} context @param {Figure} figure @param {Track} track
 * @param {Cursor} cursor @param {Groups} groups
 */
export function drawGroups(context, figure, track, { move, done, glide }, groups) {
  const { places, owners, offsets, values, sizes } = groups;
  const { look, box, pitch } = figure;
  const [colour, size] = [look.styles.conditional, places.length];
  const width = Math.max(1, Math.min(1.6 * look.size, 0.7 * pitch));
  const moving = move ? track.moveAt(move).block : -1;
  const alone = owners[0] !== owners[size - 1];
  const sized = sizes.every((text) => context.measureText(text).width < 0.95 * pitch);
  context.textAlign = "center";
  for (let group = 0; group < size; group++) {
    const anyBlock = owners[group] < 0;
    const now = offsets[group] + (anyBlock ? done : track.movesOf(owners[group], done));
    const sliding = move > 0 && (anyBlock || owners[group] === moving) && done === move;
    const before = values[now - Number(sliding)];
    const [across, up] = [
      figure.x(places[group]),
      figure.y(before + glide * (values[now] - before)),
    ];
    context.fillStyle = look.text;
    if (sized && sizes.length) context.fillText(sizes[group], across, box.bottom - look.size / 3);
    if (size <= MOST_ARROWS && figure.edges.point([across, up], "", colour)) continue;
    context.fillStyle = colour;
    context.fillRect(across - width / 2, up - 1, width, 2);
    if (alone && owners[group] === moving)
      disc(context, [across, up], 0.55 * look.size, null, colour);
  }
}
