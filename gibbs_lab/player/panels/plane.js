// The main panel: the target, where the chains have been, and the current move.

import { drawDecision } from "./decision.js";
import { History } from "./history.js";
import { drawLayers } from "./layers.js";
import { MarkPainter } from "./marks.js";
import { grouped } from "../decoding/narration.js";
import { disc, line, square } from "../axes/shapes.js";

/** @import { Cursor, Frame, PlaneSpec } from "../types" */
/** @import { Figure } from "../axes/figure.js" */
/** @import { Point } from "../axes/shapes.js" */
/** @import { Track } from "../decoding/track.js" */

const TRAIL_ITERATIONS = { first: 14, others: 3 };
// The whole path stays bold while a run is short, and fades between these iterations.
const BOLD_PATH = { alpha: 0.55, until: 30, goneBy: 90 };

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
    const blocks = [spec.x, spec.y].flatMap((key) => track.spec.quantities[key].beat.blocks ?? []);
    /** For each number of moves, how many of them could change the point. */
    this.turns = track.tally({ blocks });
    /** The start, then those moves. */
    this.corners = [...this.turns.keys()].filter(
      (move) => this.turns[move] !== this.turns[move - 1],
    );
  }

  /** @param {Frame} frame */
  draw({ cursors, fast, rejections }) {
    const { figure, track, spec } = this;
    const cursor = cursors[spec.track];
    const colours = figure.look.chains;
    if (!this.#history || this.#revision !== figure.revision) {
      this.#history = new History(figure, track, this.x, this.y, colours[spec.track], spec.joined);
      this.#revision = figure.revision;
    }
    const missed = this.#history.draw(cursor.glide < 1 ? cursor.done - 1 : cursor.done, rejections);

    figure.draw(null, (context) => {
      for (let chain = track.spec.chains - 1; chain > 0; chain--) {
        this.#drawChain(context, chain, cursor, colours[cursors.length > 1 ? spec.track : chain]);
      }
      const counts = Object.entries(missed).filter(([, count]) => count);
      figure.edges.footnote = counts.map(([what, count]) => `${grouped(count)} ${what}`).join(", ");
      drawLayers(context, figure, track, cursor);
      // At speed the marks would strobe.
      const slow = cursor.move && !fast;
      const dots = slow ? this.#drawMarks(context, cursor) : [];
      this.#drawChain(context, 0, cursor, colours[spec.track]);
      if (slow) this.#drawDecision(context, cursor, dots);
    });
  }

  /** @param {CanvasRenderingContext2D} context @param {Cursor} cursor */
  #drawMarks(context, { move, stage }) {
    const { storyboard, row } = this.track.moveAt(move);
    const painter = new MarkPainter(this.figure, context, [
      this.x(0, move - 1),
      this.y(0, move - 1),
    ]);
    for (const mark of storyboard.marks) painter.draw(mark, row, stage);
    return painter.dots;
  }

  /** @param {CanvasRenderingContext2D} context @param {Cursor} cursor @param {Point[]} dots */
  #drawDecision(context, { move, stage }, dots) {
    const { storyboard, row } = this.track.moveAt(move);
    if (!storyboard.decision) return;
    const points = [this.#pixel(0, move - 1), ...dots];
    drawDecision(
      this.figure,
      context,
      storyboard.decision,
      row,
      stage,
      points,
      !this.spec.joined && !this.spec.figure.bare,
    );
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

    if (this.spec.joined) this.#drawTrail(context, chain, head, done, colour);

    context.globalAlpha = chain ? 0.7 : 1;
    square(context, this.#pixel(chain, 0), 0.35 * em, chain ? colour : text);
    context.globalAlpha = 1;
    /** @type {string | Point} */
    const about = glide < 1 ? "" : [this.x(chain, done), this.y(chain, done)];
    if (this.figure.edges.point(head, about, colour)) return;
    disc(context, head, (chain ? 0.28 : 0.42) * em, colour, background);
  }

  /**
   * @param {CanvasRenderingContext2D} context @param {number} chain @param {Point} head
   * @param {number} done @param {string} colour
   */
  #drawTrail(context, chain, head, done, colour) {
    const { corners, track } = this;
    const em = this.figure.look.size;
    const perIteration = Math.max(track.spec.perIteration, 2);
    const { alpha, until, goneBy } = BOLD_PATH;
    const bold = alpha * Math.min(1, (goneBy - done / perIteration) / (goneBy - until));
    const length = perIteration * (chain ? TRAIL_ITERATIONS.others : TRAIL_ITERATIONS.first);
    let newer = head;
    for (let corner = this.turns[Math.max(done - 1, 0)]; corner >= 0; corner--) {
      const age = done - (corners[corner + 1] ?? done);
      const strength = Math.max(bold, Math.max(0, 1 - Math.max(age, 0) / length) ** 2);
      if (strength <= 0) break;
      const older = this.#pixel(chain, corners[corner]);
      if (older[0] === newer[0] && older[1] === newer[1]) continue;
      context.globalAlpha = (chain ? 0.6 : 1) * strength;
      line(context, [older, newer], colour, chain ? em / 12 : em / 7);
      newer = older;
    }
  }
}
