// The grid of panels. Figures outlive a change of scene, so nothing blinks.

import { Acf } from "./acf.js";
import { Algorithm } from "./algorithm.js";
import { Cuts } from "../axes/cuts.js";
import { Diagram } from "./diagram.js";
import { element } from "../dom.js";
import { Figure } from "../axes/figure.js";
import { Histogram } from "./histogram.js";
import { Legend } from "../axes/legend.js";
import { Chart } from "./layers.js";
import { Plane } from "./plane.js";
import { Trace } from "./trace.js";

/** @import { FigureSpec, Frame, Key, Look, Panel, PanelSpec, Series } from "../types" */
/** @import { Track } from "../decoding/track.js" */

const SERIES_PANELS = { trace: Trace, histogram: Histogram, acf: Acf };

export class PanelGrid {
  root = element("div", { class: "gl-stage" });
  /** The legend that planes share when they stand side by side. */
  legend = new Legend();
  /** The area of the panel that has the whole grid, if one has. */
  enlarged = "";
  /** @type {Key[]} */
  #keys = [];
  /** @type {Map<string, Figure>} */
  figures = new Map();
  /** @type {Map<string, Panel>} */
  panels = new Map();
  /** @type {Map<string, FigureSpec | null>} */
  #specs = new Map();
  #kinds = "";

  /** @param {() => void} redraw @param {() => void} refit @param {(x: number, y: number) => void} pick */
  constructor(redraw, refit, pick) {
    this.legend.root.classList.add("gl-shared");
    this.redraw = redraw;
    this.refit = refit;
    this.pick = pick;
  }

  /**
   * Make a panel for each spec, on the figure that its area has already if it can.
   * @param {PanelSpec[]} panels @param {Key[]} keys @param {Track[]} tracks @param {Series} series
   */
  arrange(panels, keys, tracks, series) {
    const kinds = panels.map(({ area, kind }) => `${area}:${kind}`).join();
    if (kinds !== this.#kinds) this.clear();
    [this.#kinds, this.#keys] = [kinds, keys];
    for (const spec of panels) {
      const figure = this.figures.get(spec.area) ?? this.#addFigure(spec);
      const clickable = spec.kind === "plane" && spec.clickable;
      figure.onClick = clickable ? this.pick : null;
      this.panels.set(spec.area, this.#panel(spec, figure, tracks, series));
      const unruled = spec.kind === "diagram" || spec.kind === "algorithm";
      const still = "figure" in spec ? spec.figure : unruled ? null : series[spec.kind];
      this.#specs.set(spec.area, still);
    }
    if (!this.figures.has(this.enlarged)) this.enlarged = "";
  }

  /** @param {PanelSpec} spec */
  #addFigure({ area, kind }) {
    const figure = new Figure(area, this.redraw);
    if (kind in SERIES_PANELS) figure.root.dataset.panel = kind;
    if (kind === "histogram") figure.cuts = new Cuts(figure);
    figure.enlarge.addEventListener("click", () => this.enlarge(this.enlarged ? "" : area));
    this.root.append(figure.root);
    this.figures.set(area, figure);
    return figure;
  }

  /** Give one panel the whole grid, or with "" show them all. @param {string} area */
  enlarge(area) {
    this.enlarged = area;
    this.refit();
  }

  /** Enlarge each panel in turn, and after the last show them all. */
  enlargeNext() {
    const areas = [...this.figures.keys()];
    this.enlarge(areas[areas.indexOf(this.enlarged) + 1] ?? "");
  }

  /** The figures that are on the screen, by their areas. */
  get shown() {
    return [...this.figures].filter(([area]) => !this.enlarged || area === this.enlarged);
  }

  /** @param {PanelSpec} spec @param {Figure} figure @param {Track[]} tracks @param {Series} series */
  #panel(spec, figure, tracks, series) {
    if (spec.kind === "plane") return new Plane(figure, spec, tracks[spec.track]);
    if (spec.kind === "chart") return new Chart(figure, spec.figure, tracks[0], series, spec.marks);
    if (spec.kind === "diagram") return new Diagram(figure, spec, tracks[0]);
    if (spec.kind === "algorithm") return new Algorithm(figure, spec, tracks[0]);
    return new SERIES_PANELS[spec.kind](figure, series, tracks);
  }

  /**
   * Give each figure its title and legend, and measure it again.
   * @param {Look} look @param {boolean} closeUp @param {HTMLElement} [lead] for the first panel's head
   */
  fit(look, closeUp, lead) {
    // Labels first: they decide how much room is left to measure.
    this.legend.set(this.#keys, look);
    this.root.classList.toggle("gl-enlarged", !!this.enlarged);
    for (const [area, figure] of this.figures) {
      const [panel, spec] = [this.panels.get(area), this.#specs.get(area)];
      const keys = (panel instanceof Diagram ? panel.spec : spec)?.legend ?? [];
      const title = spec?.title ?? (panel instanceof Diagram ? "Graph" : "Algorithm");
      figure.label(title, keys, look, lead);
      lead = undefined;
      figure.root.hidden = !!this.enlarged && area !== this.enlarged;
      const action = this.enlarged ? "Show all panels" : `Enlarge: ${title}`;
      Object.assign(figure.enlarge, { ariaLabel: action, title: `${action} (E)` });
    }
    for (const [area, figure] of this.shown) figure.show(this.#specs.get(area) ?? null, closeUp);
  }

  /** Call `use` while the canvases have `scale` pixels to each of the page's. @param {number} scale @param {() => void} use */
  atScale(scale, use) {
    const resize = (/** @type {number | undefined} */ wanted) => {
      for (const [, figure] of this.shown) figure.measure(wanted);
      this.redraw();
    };
    resize(scale);
    use();
    resize(undefined);
  }

  get hasCloseUp() {
    return [...this.#specs.values()].some((spec) => spec?.x.closeUp || spec?.y.closeUp);
  }

  /** @param {Frame} frame */
  draw(frame) {
    this.legend.follow(frame);
    for (const [area, figure] of this.shown) {
      figure.legend.follow(frame);
      figure.widen(frame.ended ? Infinity : frame.cursors[0].iterations);
      this.panels.get(area)?.draw(frame);
    }
  }

  clear() {
    for (const figure of this.figures.values()) figure.destroy();
    for (const map of [this.figures, this.panels, this.#specs]) map.clear();
  }
}
