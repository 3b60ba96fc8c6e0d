// Draws the marks of the current move.

import { cross, disc, line, trace } from "./shapes.js";
import { appeared, cell } from "./track.js";

/** @import { Mark } from "./types" */
/** @import { Figure } from "./figure.js" */
/** @import { Point } from "./shapes.js" */

// A curve's height, as a share of the panel's shorter side.
const CURVE_HEIGHT = 0.2;
const MOST_NUMBERED = 9;

export class MarkPainter {
  /** @param {Figure} figure @param {CanvasRenderingContext2D} context @param {Point} origin the point before the move */
  constructor(figure, context, origin) {
    this.figure = figure;
    this.context = context;
    this.origin = origin;
    this.em = figure.look.size;
  }

  /** @param {Mark} mark @param {number} row @param {number} stage */
  draw(mark, row, stage) {
    const { first, end } = appeared(mark, row, stage);
    const colour = this.figure.look.styles[mark.style];
    for (let item = mark.latest ? Math.max(first, end - 1) : first; item < end; item++) {
      const lift = cell(mark.lift ?? 0, row);
      const reach = cell(mark.reach ?? 0, item);
      const [from, to] = [cell(mark.from, item) - reach, cell(mark.to ?? mark.from, item) + reach];
      const place = this.#placer(mark, item);
      this.context.save();
      if (mark.kind === "curve" || mark.kind === "bars") this.#density(mark, row, from, to, place);
      else if (mark.kind === "span") this.#span(mark, place(from, lift), place(to, lift), colour);
      else if (mark.kind === "stem") this.#stem(place(from, 0), place(from, lift), colour);
      else if (mark.kind === "outline") this.#outline(mark, colour);
      else this.#dot(mark, place(from, lift), colour, end - first > 1 ? item - first + 1 : 0);
      this.context.restore();
    }
  }

  /**
   * Pixels from a place along the mark's line and a lift away from it, on the side with room.
   * @param {Mark} mark @param {number} item @returns {(along: number, lift: number) => Point}
   */
  #placer({ axis, cross: across }, item) {
    const { figure } = this;
    const { box } = figure;
    const height = CURVE_HEIGHT * Math.min(box.width, box.height);
    if (axis === "x") {
      const y = figure.y(across === undefined ? this.origin[1] : cell(across, item));
      const rise = y - height < box.top ? height : -height;
      return (along, lift) => [figure.x(along), y + lift * rise];
    }
    const x = figure.x(across === undefined ? this.origin[0] : cell(across, item));
    const rise = x + height > box.right ? -height : height;
    return (along, lift) => [x + lift * rise, figure.y(along)];
  }

  /**
   * @param {Mark} mark @param {number} row @param {number} from @param {number} to
   * @param {(along: number, lift: number) => Point} place
   */
  #density({ kind, style, axis, shape = new Uint8Array(), points = 0 }, row, from, to, place) {
    const { context, figure, em } = this;
    const colour = figure.look.styles[style];
    const heights =
      shape.length > points ? shape.subarray(row * points, (row + 1) * points) : shape;
    const along = (/** @type {number} */ i) => from + ((to - from) * i) / Math.max(points - 1, 1);
    const tops = Array.from(heights, (height, i) => place(along(i), height / 255));
    const opacity = context.globalAlpha;
    context.globalAlpha = 0.45 * opacity;
    line(
      context,
      figure.ranges[axis].map((end) => place(end, 0)),
      colour,
      1,
    );
    if (kind === "bars") {
      const pitch = Math.abs(figure[axis](1) - figure[axis](0));
      context.globalAlpha = 0.7 * opacity;
      tops.forEach((top, i) =>
        line(context, [place(along(i), 0), top], colour, Math.min(0.7 * pitch, em)),
      );
      return;
    }
    if (style === "proposal") context.setLineDash([em / 3, em / 4]);
    else {
      context.globalAlpha = 0.25 * opacity;
      context.fillStyle = colour;
      trace(context, [place(from, 0), ...tops, place(to, 0)]);
      context.fill();
    }
    context.globalAlpha = opacity;
    context.lineJoin = "round";
    line(context, tops, colour, em / 7);
  }

  /** @param {Mark} mark @param {Point} start @param {Point} end @param {string} colour */
  #span({ axis, style }, start, end, colour) {
    const { context, em } = this;
    const faint = style === "muted";
    const width = faint ? em / 10 : em / 5;
    const [dx, dy] = axis === "x" ? [0, em * 0.4] : [em * 0.4, 0];
    line(context, [start, end], colour, width);
    for (const [x, y] of [start, end]) {
      /** @type {Point[]} */
      const tick = [
        [x - dx, y - dy],
        [x + dx, y + dy],
      ];
      line(context, tick, colour, width);
    }
  }

  /** @param {Point} foot @param {Point} head @param {string} colour */
  #stem(foot, head, colour) {
    line(this.context, [foot, head], colour, this.em / 8);
  }

  /** @param {Mark} mark @param {string} colour */
  #outline({ outline }, colour) {
    if (!outline) return;
    const { figure, context, em } = this;
    const [x, y] = outline.relative ? this.origin : [0, 0];
    /** @type {Point[]} */
    const points = Array.from(outline.x, (dx, i) => [figure.x(x + dx), figure.y(y + outline.y[i])]);
    context.setLineDash([em / 3, em / 4]);
    line(context, points, colour, em / 8);
  }

  /** @param {Mark} mark @param {Point} point @param {string} colour @param {number} number 0 for none */
  #dot({ style }, [x, y], colour, number) {
    const { context, em } = this;
    const { box, look } = this.figure;
    // A proposal beyond the axes waits at their edge.
    /** @type {Point} */
    const seen = [
      Math.max(box.left, Math.min(x, box.right)),
      Math.max(box.top, Math.min(y, box.bottom)),
    ];
    if (style === "proposal") disc(context, seen, 0.55 * em, null, colour);
    else if (style !== "rejected") disc(context, seen, 0.33 * em, colour, look.background);
    else cross(context, seen, 0.4 * em, colour);
    if (number && number <= MOST_NUMBERED) {
      context.fillStyle = colour;
      context.textAlign = "center";
      context.fillText(String(number), seen[0], seen[1] + (number % 2 ? -0.7 : 1.3) * em);
    }
  }
}
