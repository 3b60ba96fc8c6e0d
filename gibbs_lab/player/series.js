// The trace, histogram and ACF of one quantity. With several tracks, each has a colour; with one,
// each chain has.

import { drawLayers } from "./layers.js";
import { grouped } from "./narration.js";
import { disc, line } from "./shapes.js";
import { RunningAcf, binCounts, meanAcf } from "./statistics.js";

/** @import { Cursor, Frame, Series } from "./types" */
/** @import { Figure } from "./figure.js" */
/** @import { Point } from "./shapes.js" */
/** @import { Track } from "./track.js" */

// The share of the histogram's height that lies below its note.
const CLEAR_OF_NOTE = 0.82;
// While the trace fills less than `until` of its axis, the rest shows its latest draws magnified.
const INSET = { until: 0.25, left: 0.33, iterations: 40 };

class SeriesPanel {
  #drawn = "";

  /** @param {Figure} figure @param {Series} series @param {Track[]} tracks */
  constructor(figure, series, tracks) {
    this.figure = figure;
    this.series = series;
    this.tracks = tracks;
  }

  /** Whether an iteration has ended since the last drawing. @param {Cursor[]} cursors */
  outdated(cursors) {
    const ends = this.tracks.map((track, i) => track.kept(cursors[i].done).end);
    const state = `${ends} ${this.figure.revision}`;
    return state !== this.#drawn && Boolean((this.#drawn = state));
  }

  /** @param {CanvasRenderingContext2D} context @param {string} text */
  note(context, text, inset = 0) {
    const { box, look } = this.figure;
    context.globalAlpha = 1;
    context.textAlign = "right";
    context.textBaseline = "top";
    context.strokeStyle = look.background;
    context.lineWidth = 3;
    context.strokeText(text, box.right - 2 - inset, box.top + inset, box.width - 4);
    context.fillStyle = look.styles.muted;
    context.fillText(text, box.right - 2 - inset, box.top + inset, box.width - 4);
  }
}

export class Trace extends SeriesPanel {
  /** @param {Frame} frame */
  draw({ cursors }) {
    if (!this.outdated(cursors)) return;
    const { figure, tracks } = this;
    const { box, look } = figure;
    figure.paint(figure.under, (context) => {
      const burnt = figure.x(tracks[0].spec.burnIn * tracks[0].spec.unit) - figure.x(0);
      context.globalAlpha = 0.2;
      context.fillStyle = look.styles.muted;
      context.fillRect(figure.x(0), box.top, burnt, box.height);
      tracks.forEach((track, number) => {
        const chains = track.draws(this.series.key);
        const { end } = track.kept(cursors[number].done);
        context.globalAlpha = tracks.length > 1 || chains.length > 1 ? 0.6 : 0.9;
        for (let chain = chains.length - 1; chain >= 0; chain--) {
          const colour = look.chains[tracks.length > 1 ? number : chain];
          this.#drawChain(context, chains[chain], end, track.spec.unit, colour);
        }
      });
      if (tracks.length === 1) this.#drawInset(context, tracks[0], cursors[0]);
    });
  }

  /** @param {CanvasRenderingContext2D} context @param {Track} track @param {Cursor} cursor */
  #drawInset(context, track, { done }) {
    const { figure } = this;
    const { box, look } = figure;
    const { end } = track.kept(done);
    const filled = (figure.x(Math.max(end, track.spec.burnIn)) - box.left) / box.width;
    if (filled > INSET.until || track.iterations < 10 * INSET.iterations) return;
    const left = box.left + INSET.left * box.width;
    const pitch = (box.right - left - 12) / INSET.iterations;
    const first = Math.max(end - 1 - INSET.iterations, 0);
    context.globalAlpha = 0.6;
    context.strokeStyle = look.styles.muted;
    context.lineWidth = 1;
    context.strokeRect(left + 0.5, box.top + 0.5, box.right - left - 1, box.height - 4);
    for (const [chain, draws] of [...track.draws(this.series.key).entries()].reverse()) {
      /** @type {Point[]} */
      const points = Array.from(draws.subarray(first, end), (value, i) => [
        left + 6 + i * pitch,
        figure.y(value),
      ]);
      context.globalAlpha = chain ? 0.5 : 1;
      line(context, points, look.chains[chain], chain ? 1 : 1.5);
      disc(context, points[points.length - 1], 2.5, look.chains[chain]);
    }
    this.note(context, `iterations ${grouped(first)} to ${grouped(first + INSET.iterations)}`, 3);
  }

  /**
   * @param {CanvasRenderingContext2D} context @param {Float64Array} draws @param {number} end
   * @param {number} unit @param {string} colour
   */
  #drawChain(context, draws, end, unit, colour) {
    const { figure } = this;
    const { box } = figure;
    const [low, high] = figure.ranges.x.map((value) => value / unit);
    const perPixel = (high - low) / box.width;
    const first = Math.max(0, Math.floor(low));
    const last = Math.min(end - 1, Math.ceil(high));
    context.fillStyle = colour;
    if (perPixel < 1) {
      /** @type {Point[]} */
      const points = [];
      for (let i = first; i <= last; i++) points.push([figure.x(i * unit), figure.y(draws[i])]);
      line(context, points, colour, 1 / figure.size.scale);
    } else {
      // With many draws to a pixel, a bar from their least to their greatest is the same picture.
      for (let pixel = 0, i = first; i < last; pixel++) {
        let [least, greatest] = [draws[i], draws[i]];
        for (const stop = Math.min(last, low + (pixel + 1) * perPixel); i < stop;) {
          const value = draws[++i];
          if (value < least) least = value;
          else if (value > greatest) greatest = value;
        }
        const top = figure.y(greatest);
        context.fillRect(box.left + pixel, top - 0.5, 1, figure.y(least) - top + 1);
      }
    }
    context.fillRect(figure.x((end - 1) * unit) - 2, figure.y(draws[end - 1]) - 2, 4, 4);
  }
}

export class Histogram extends SeriesPanel {
  /** Each track's bin counts, as last drawn. @type {Float64Array[]} */
  counts = [];

  /** @param {Frame} frame */
  draw({ cursors }) {
    if (!this.outdated(cursors)) return;
    const { figure, tracks } = this;
    const { bins, key, histogram } = this.series;
    const windows = tracks.map((track, i) => track.kept(cursors[i].done));
    const totals = windows.map(({ first, end }, i) => (end - first) * tracks[i].spec.chains);
    this.counts = windows.map(({ first, end }, i) =>
      binCounts(tracks[i].draws(key), first, end, bins),
    );
    const densities = this.counts.map((counts, i) =>
      counts.map((n) => n / (totals[i] || 1) / bins.width),
    );
    // A few draws make tall bars, and the axes hold still.
    const shrink = Math.min(
      1,
      (CLEAR_OF_NOTE * histogram.y.range[1]) / Math.max(...densities.map((d) => Math.max(...d))),
    );

    figure.paint(figure.under, (context) => {
      densities.forEach((heights, number) => {
        this.#drawBars(
          context,
          heights.map((height) => height * shrink),
          figure.look.chains[number],
        );
      });
      drawLayers(context, figure, tracks[0], cursors[0]);
      const outside = totals[0] - this.counts[0].reduce((sum, count) => sum + count);
      const notes = [
        tracks.length > 1 ? "" : `${grouped(totals[0])} ${totals[0] === 1 ? "draw" : "draws"}`,
        tracks[0].spec.burnIn && windows[0].first === 1 ? "in burn-in" : "",
        outside > totals[0] / 50 ? `${grouped(outside)} outside` : "",
        shrink < 1 ? "shrunk to fit" : "",
      ];
      this.note(context, notes.filter(Boolean).join(", "));
    });
  }

  /** @param {CanvasRenderingContext2D} context @param {Float64Array} heights @param {string} colour */
  #drawBars(context, heights, colour) {
    const { figure } = this;
    const { low, width } = this.series.bins;
    const overlaid = this.tracks.length > 1;
    /** @type {Point[]} */
    const skyline = [];
    context.fillStyle = colour;
    context.globalAlpha = overlaid ? 0.22 : 0.6;
    heights.forEach((height, bin) => {
      const [left, right] = [figure.x(low + bin * width), figure.x(low + (bin + 1) * width)];
      const gap = overlaid || right - left < 4 ? 0 : 1;
      context.fillRect(left, figure.y(height), right - left - gap, figure.y(0) - figure.y(height));
      skyline.push([left, figure.y(height)], [right, figure.y(height)]);
    });
    context.globalAlpha = 1;
    if (overlaid) line(context, skyline, colour, 1.5);
  }
}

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
    const { box, look } = figure;
    this.values = cursors.map(({ done }, number) => this.#compute(number, done));
    figure.paint(figure.under, (context) => {
      const zero = figure.y(0);
      const width = Math.max(1, 0.65 * (figure.x(1) - figure.x(0)));
      context.fillStyle = look.styles.muted;
      context.fillRect(box.left, zero - 0.5, box.width, 1);
      this.values.forEach((acf, number) => {
        /** @type {Point[]} */
        const tops = Array.from(acf, (r, lag) => [
          figure.x(lag * tracks[number].spec.unit),
          figure.y(r),
        ]);
        if (tracks.length > 1) return line(context, tops, look.chains[number], look.size / 6);
        context.globalAlpha = 0.6;
        context.fillStyle = look.chains[0];
        for (const [x, y] of tops) context.fillRect(x - width / 2, y, width, zero - y);
      });
      const { first, end } = tracks[0].kept(cursors[0].done);
      if (!this.values[0].length)
        this.note(context, end - first < 2 ? "needs two draws" : "has not moved");
    });
  }
}
