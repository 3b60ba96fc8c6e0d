// A small diagram of the model, which lights up the block being updated.

import { arrow } from "../axes/shapes.js";

/** @import { DiagramSpec, Frame } from "../types" */
/** @import { Figure } from "../axes/figure.js" */
/** @import { Point } from "../axes/shapes.js" */
/** @import { Track } from "../decoding/track.js" */

export class Diagram {
  /** The labels of the nodes that are lit. */
  lit = "";
  #revision = -1;

  /** @param {Figure} figure @param {DiagramSpec} spec @param {Track} track */
  constructor(figure, spec, track) {
    this.figure = figure;
    this.spec = spec;
    this.track = track;
  }

  /** @param {Frame} frame */
  draw({ cursors: [{ move }], fast }) {
    const { figure, spec } = this;
    const block = move && !fast ? this.track.moveAt(move).block : -1;
    const lit = spec.nodes.filter((node) => node.blocks.includes(block));
    const labels = lit.map((node) => node.label).join();
    if (labels === this.lit && this.#revision === figure.revision) return;
    [this.lit, this.#revision] = [labels, figure.revision];

    const { look, size } = figure;
    const radius = Math.min(1.05 * look.size, size.height / 8.5);
    const width = Math.min(size.width, 9 * look.size);
    /** @type {Point[]} */
    const centres = spec.nodes.map(({ x, y }) => [
      size.width / 2 + (x - 0.5) * (width - 2 * radius - 4),
      radius + 2 + y * (size.height - 2 * radius - 8),
    ]);
    figure.paint(figure.over, (context) => {
      for (const [from, [x, y]] of spec.arrows.map((ends) => ends.map((end) => centres[end]))) {
        const short = (radius + 1) / Math.hypot(x - from[0], y - from[1]);
        const tip = /** @type {Point} */ ([x + short * (from[0] - x), y + short * (from[1] - y)]);
        arrow(context, from, tip, look.styles.muted, 1.2);
      }
      context.font = `${radius}px ${look.font}`;
      context.textAlign = "center";
      context.textBaseline = "middle";
      spec.nodes.forEach((node, i) => {
        const [x, y] = centres[i];
        context.beginPath();
        // Data are drawn square, unknowns round.
        context.roundRect(
          x - radius,
          y - radius,
          2 * radius,
          2 * radius,
          node.blocks.length ? radius : 2,
        );
        context.fillStyle = lit.includes(node) ? look.styles.conditional : look.background;
        context.fill();
        context.stroke();
        context.fillStyle = lit.includes(node) ? look.background : look.text;
        context.fillText(node.label, x, y);
      });
    });
  }
}
