// The main panel: the target, where the chains have been, and the current move.

import { History } from "./history.js";
import { MarkPainter } from "./marks.js";
import { disc, line } from "./shapes.js";

/** @import { Cursor, Frame, PlaneSpec } from "./types" */
/** @import { Figure } from "./figure.js" */
/** @import { Point } from "./shapes.js" */
/** @import { Track } from "./track.js" */

const TRAIL_ITERATIONS = { first: 14, others: 3 };

export class Plane {
  /** @type {History | null} */
  #history = null;
  #revision = -1;

  /** @param {Figure} figure @param {PlaneSpec} spec @param {Track} track */
  constructor(figure, spec, track) {
    this.figure = figure;
    this.spec = spec;
    this.track = track;
    this.x = track.reader(spec.x);
    this.y = track.reader(spec.y);
  }

  /** @param {Frame} frame */
  draw({ cursors, fast, rejections }) {
    const { figure, track, spec } = this;
    const cursor = cursors[spec.track];
    const colours = figure.look.chains;
    if (!this.#history || this.#revision !== figure.revision) {
      this.#history = new History(figure, track, this.x, this.y, colours[spec.track]);
      this.#revision = figure.revision;
    }
    this.#history.draw(cursor.glide < 1 ? cursor.done - 1 : cursor.done, rejections);

    const paint = (/** @type {CanvasRenderingContext2D} */ context) => {
      for (let chain = track.spec.chains - 1; chain > 0; chain--) {
        this.#drawChain(context, chain, cursor, colours[cursors.length > 1 ? spec.track : chain]);
      }
      // At speed the marks would strobe.
      if (cursor.move && !fast) this.#drawMarks(context, cursor);
      this.#drawChain(context, 0, cursor, colours[spec.track]);
    };
    figure.paint(figure.over, paint, figure.look.size / 2);
  }

  /** @param {CanvasRenderingContext2D} context @param {Cursor} cursor */
  #drawMarks(context, { move, stage }) {
    const { storyboard, row } = this.track.moveAt(move);
    const painter = new MarkPainter(this.figure, context, [
      this.x(0, move - 1),
      this.y(0, move - 1),
    ]);
    for (const mark of storyboard.marks) painter.draw(mark, row, stage);
  }

  /** @param {number} chain @param {number} done @returns {Point} */
  #pixel(chain, done) {
    return [this.figure.x(this.x(chain, done)), this.figure.y(this.y(chain, done))];
  }

  /** @param {CanvasRenderingContext2D} context @param {number} chain @param {Cursor} cursor @param {string} colour */
  #drawChain(context, chain, { done, glide }, colour) {
    const { size: em, background, text } = this.figure.look;
    const [before, after] = [this.#pixel(chain, Math.max(done - 1, 0)), this.#pixel(chain, done)];
    /** @type {Point} */
    const head = [
      before[0] + glide * (after[0] - before[0]),
      before[1] + glide * (after[1] - before[1]),
    ];

    const iterations = chain ? TRAIL_ITERATIONS.others : TRAIL_ITERATIONS.first;
    const length = iterations * Math.max(this.track.spec.perIteration, 2);
    let newer = head;
    for (let age = 1; age <= Math.min(length, done); age++) {
      const older = this.#pixel(chain, done - age);
      if (older[0] === newer[0] && older[1] === newer[1]) continue;
      context.globalAlpha = (chain ? 0.6 : 1) * (1 - (age - 1) / length) ** 2;
      line(context, [older, newer], colour, chain ? em / 12 : em / 7);
      newer = older;
    }

    context.globalAlpha = chain ? 0.6 : 1;
    const [x, y] = this.#pixel(chain, 0);
    context.strokeStyle = chain ? colour : text;
    context.lineWidth = em / 10;
    context.strokeRect(x - 0.35 * em, y - 0.35 * em, 0.7 * em, 0.7 * em);
    context.globalAlpha = 1;
    disc(context, head, (chain ? 0.28 : 0.42) * em, colour, background);
  }
}
