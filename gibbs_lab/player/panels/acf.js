// The autocorrelation of the draws so far.

import { SeriesPanel } from "./series.js";
import { line } from "../axes/shapes.js";
import { RunningAcf, meanAcf } from "../decoding/statistics.js";

/** @import { Frame } from "../types" */
/** @import { Point } from "../axes/shapes.js" */

export class Acf extends SeriesPanel {
  /** Each track's autocorrelations from lag 0, as last drawn. @type {Float64Array[]} */
  values = [];
  /** @type {Map<string, RunningAcf[]>} */
  #running = new Map();

  /** @param {number} number @param {number} done */
  #compute(number, done) {
    const track = this.tracks[number];
    const { first, end } = track.kept(done);
    const lags = Math.floor(this.series.lags / track.spec.unit);
    const chains =
      this.#running.get(`${number} ${first}`) ??
      track.draws(this.series.key).map((draws) => new RunningAcf(draws, first, lags));
    this.#running.set(`${number} ${first}`, chains);
    return meanAcf(chains, end - first);
  }

  /** @param {Frame} frame */
  draw({ cursors }) {
    if (!this.outdated(cursors)) return;
    const { figure, tracks } = this;
    this.values = cursors.map(({ done }, number) => this.#compute(number, done));
    const { first, end } = tracks[0].kept(cursors[0].done);
    figure.draw(
      (context) => this.#drawValues(context),
      (context) => {
        if (this.values[0].length) return;
        figure.note(context, end - first < 2 ? "needs two draws" : "has not moved");
      },
    );
  }

  /** @param {CanvasRenderingContext2D} context */
  #drawValues(context) {
    const { figure, tracks } = this;
    const { box, look } = figure;
    const zero = figure.y(0);
    const width = Math.max(1, 0.65 * figure.pitch);
    context.fillStyle = look.styles.muted;
    context.fillRect(box.left, zero - 0.5, box.width, 1);
    this.values.forEach((acf, number) => {
      const colour = look.chains[number];
      /** @type {Point[]} */
      const tops = Array.from(acf, (r, lag) => [
        figure.x(lag * tracks[number].spec.unit),
        figure.y(r),
      ]);
      const lowest = acf.indexOf(Math.min(...acf));
      if (tops[lowest]?.[1] > box.bottom) {
        figure.edges.point(tops[lowest], figure.edges.say("y", acf[lowest]), colour);
      }
      if (tracks.length > 1) return line(context, tops, colour, 1.2 * this.lineWidth(number));
      context.globalAlpha = 0.6;
      context.fillStyle = colour;
      for (const [x, y] of tops) context.fillRect(x - width / 2, y, width, zero - y);
    });
  }
}
