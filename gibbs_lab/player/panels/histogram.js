// The histogram. Its axis eases to the height of the bars, so they and the exact curve share a scale.

import { Ceiling } from "../axes/easing.js";
import { drawLayers, tallestOfLayers } from "./layers.js";
import { grouped } from "../decoding/narration.js";
import { SeriesPanel } from "./series.js";
import { line } from "../axes/shapes.js";
import { binCounts, tallestBars } from "../decoding/statistics.js";

/** @import { Frame } from "../types" */
/** @import { Point } from "../axes/shapes.js" */

export class Histogram extends SeriesPanel {
  /** Each track's bin counts, as last drawn. @type {Float64Array[]} */
  counts = [];
  /** @type {Ceiling[]} */
  #ceilings = this.tracks.map((track) => {
    const { key, bins, histogram } = this.series;
    const tallest = tallestBars(track.draws(key), track.spec.burnIn, bins);
    const layered = tallestOfLayers(histogram, track, track.spec.perIteration);
    const both = tallest.map((height, i) => Math.max(height, layered[i]));
    return new Ceiling(both, histogram.y.range[1]);
  });

  /** @param {Frame} frame */
  draw({ cursors }) {
    const { figure, tracks } = this;
    const { bins, key } = this.series;
    const windows = tracks.map((track, i) => track.kept(cursors[i].done));
    const tops = this.#ceilings.map((top, i) => top.at(cursors[i].iterations, windows[i].end - 1));
    figure.follow("y", Math.max(...tops));
    if (!this.outdated(cursors)) return;

    const totals = windows.map(({ first, end }, i) => (end - first) * tracks[i].spec.chains);
    const binned = windows.map(({ first, end }, i) =>
      binCounts(tracks[i].draws(key), first, end, bins),
    );
    this.counts = binned.map(({ counts }) => counts);
    const under = (/** @type {CanvasRenderingContext2D} */ context) => {
      binned.forEach(({ counts, below, above }, number) => {
        const densities = counts.map((count) => count / (totals[number] || 1) / bins.width);
        this.#drawBars(context, densities, number);
        if (below) this.#pointPastBins(-Infinity, below, number);
        if (above) this.#pointPastBins(Infinity, above, number);
      });
      drawLayers(context, figure, tracks[0], cursors[0]);
    };
    const notes = [
      tracks.length > 1 ? "" : `${grouped(totals[0])} ${totals[0] === 1 ? "draw" : "draws"}`,
      tracks[0].spec.burnIn && windows[0].first === 1 ? "in burn-in" : "",
    ];
    figure.draw(under, (context) => {
      this.#pointAtPole();
      figure.note(context, notes.filter(Boolean).join(", "));
    });
  }

  /** @param {number} side @param {number} count @param {number} number of the track */
  #pointPastBins(side, count, number) {
    const { box, look, edges } = this.figure;
    const y = box.top + (1.7 + 1.05 * number) * look.size;
    edges.point([side, y], `${grouped(count)} beyond`, look.chains[number]);
  }

  /** An exact density may rise without limit at an end of its support. */
  #pointAtPole() {
    const { figure } = this;
    for (const { x, y, style } of this.series.histogram.stills) {
      for (const i of [0, x.length - 1]) {
        if (y[i] <= figure.ranges.y[1]) continue;
        figure.edges.point([figure.x(x[i]), -Infinity], "", figure.look.styles[style]);
      }
    }
  }

  /** @param {CanvasRenderingContext2D} context @param {Float64Array} heights @param {number} number */
  #drawBars(context, heights, number) {
    const { figure } = this;
    const { low, width } = this.series.bins;
    const colour = figure.look.chains[number];
    const overlaid = this.tracks.length > 1;
    /** @type {Point[]} */
    const skyline = [];
    context.fillStyle = colour;
    context.globalAlpha = overlaid ? 0.16 : 0.6;
    heights.forEach((height, bin) => {
      const [left, right] = [figure.x(low + bin * width), figure.x(low + (bin + 1) * width)];
      const gap = overlaid || right - left < 4 ? 0 : 1;
      context.fillRect(left, figure.y(height), right - left - gap, figure.y(0) - figure.y(height));
      skyline.push([left, figure.y(height)], [right, figure.y(height)]);
    });
    context.globalAlpha = 1;
    if (overlaid && heights.some(Boolean))
      line(context, skyline, colour, 0.8 * this.lineWidth(number));
  }
}
