// The moving parts of a figure that come as ready frames.

import { cross, disc, line } from "./shapes.js";

/** @import { Cursor, Frame, Layer, Numbers } from "./types" */
/** @import { Figure } from "./figure.js" */
/** @import { Point } from "./shapes.js" */
/** @import { Track } from "./track.js" */

// Squares are several times quicker to draw, and at this size look the same.
const MOST_DISCS = 200;

/** A figure with nothing but layers. */
export class Chart {
  #drawn = "";

  /** @param {Figure} figure @param {Track} track */
  constructor(figure, track) {
    this.figure = figure;
    this.track = track;
  }

  /** @param {Frame} frame */
  draw({ cursors }) {
    const { figure, track } = this;
    const { move, done, glide, phase } = cursors[0];
    const slides = figure.spec?.layers?.some((layer) => layer.glide);
    const state = [figure.revision, move, done, glide, slides && Math.min(phase, 0.6)].join();
    if (state === this.#drawn) return;
    this.#drawn = state;
    figure.paint(figure.over, (context) => drawLayers(context, figure, track, cursors[0]), 4);
  }
}

/** @param {CanvasRenderingContext2D} context @param {Figure} figure @param {Track} track @param {Cursor} cursor */
export function drawLayers(context, figure, track, cursor) {
  for (const layer of figure.spec?.layers ?? []) {
    context.save();
    if (layer.kind === "groups") drawGroups(context, figure, track, cursor, layer);
    else drawPoints(context, figure, layer, pointsOf(figure, track, cursor, layer));
    context.restore();
  }
}

/** @param {Figure} figure @param {Track} track @param {Cursor} cursor @param {Layer} layer @returns {Point[]} */
function pointsOf(figure, track, { move, done, phase }, layer) {
  const { size, beat, x, y } = layer;
  const tally = track.tally(beat);
  const beating = move > 0 && tally[move] > tally[move - 1];
  if (layer.fleeting && !beating) return [];
  const frame = layer.fleeting ? tally[move] - 1 : tally[done];
  /** @param {Numbers} values @param {number} i @param {number} begin of its slide, in phase */
  function read(values, i, begin) {
    if (values.length === size) return values[i];
    const now = values[frame * size + i];
    if (!layer.glide || !beating || done < move) return now;
    const left = 1 - Math.max(0, Math.min(1, (phase - begin) / 0.3));
    return now + left * (values[(frame - 1) * size + i] - now);
  }
  const length = layer.kind === "growing" ? frame + 1 : size;
  return Array.from({ length }, (_, i) => [figure.x(read(x, i, 0)), figure.y(read(y, i, 0.3))]);
}

/** @param {CanvasRenderingContext2D} context @param {Figure} figure @param {Layer} layer @param {Point[]} points */
function drawPoints(context, figure, { kind, style, width = 0.8 }, points) {
  const { look, box } = figure;
  const [colour, em] = [look.styles[style], look.size];
  const seen = points.filter(([x, y]) => !isNaN(x + y));
  context.fillStyle = colour;
  if (kind === "line" || kind === "growing") line(context, seen, colour, (width * em) / 5);
  else if (kind === "crosses") for (const point of seen) cross(context, point, 0.4 * em, colour);
  else if (kind === "level")
    for (const [, y] of seen) context.fillRect(box.left, y - 1, box.width, 2);
  else if (kind === "bars") {
    const pixels = width * (figure.x(1) - figure.x(0));
    context.globalAlpha = 0.65;
    for (const [x, y] of seen) context.fillRect(x - pixels / 2, y, pixels, figure.y(0) - y);
  } else {
    const side = 0.26 * em;
    context.globalAlpha = seen.length > MOST_DISCS ? 0.55 : 0.85;
    for (const [x, y] of seen) {
      if (seen.length > MOST_DISCS) context.fillRect(x - side / 2, y - side / 2, side, side);
      else disc(context, [x, y], 0.25 * em, colour);
    }
  }
}

/**
 * Each group's current draw, tied to its raw estimate.
 * @param {CanvasRenderingContext2D} context @param {Figure} figure @param {Track} track
 * @param {Cursor} cursor @param {Layer} layer
 */
function drawGroups(
  context,
  figure,
  track,
  { move, done, glide },
  { size, x, y, raw, owners, offsets, style },
) {
  if (!raw || !owners || !offsets) return;
  const { look } = figure;
  const colour = look.styles[style];
  const radius = Math.max(1.1, Math.min(0.33 * look.size, 0.42 * (figure.x(1) - figure.x(0))));
  const moving = move ? track.moveAt(move).block : -1;
  const alone = owners[0] !== owners[size - 1];
  context.fillStyle = colour;
  for (let group = 0; group < size; group++) {
    const now = offsets[group] + track.movesOf(owners[group], done);
    const sliding = owners[group] === moving && done === move;
    const value = sliding ? y[now - 1] + glide * (y[now] - y[now - 1]) : y[now];
    const [across, up] = [figure.x(x[group]), figure.y(value)];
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
