// The grid of panels. Figures outlive a change of scene, so nothing blinks.

import { Acf } from "./acf.js";
import { Algorithm } from "./algorithm.js";
import { Diagram } from "./diagram.js";
import { element } from "../dom.js";
import { Figure } from "../axes/figure.js";
import { Histogram } from "./histogram.js";
import { legendOf } from "../axes/legend.js";
import { Chart } from "./layers.js";
import { Plane } from "./plane.js";
import { Trace } from "./trace.js";

/** @import { FigureSpec, Frame, Key, Look, Panel, PanelSpec, Series } from "../types" */
/** @import { Track } from "../decoding/track.js" */

const SERIES_PANELS = { trace: Trace, histogram: Histogram, acf: Acf };

export class Stage {
  root = element("div", { class: "gl-stage" });
  /** For planes that stand side by side. */
  legend = element("div", { class: "gl-head gl-shared" });
  /** @type {Key[]} */
  #keys = [];
  /** @type {Map<string, Figure>} */
  figures = new Map();
  /** @type {Map<string, Panel>} */
  panels = new Map();
  /** @type {Map<string, FigureSpec | null>} */
  #specs = new Map();
  #kinds = "";

  /** @param {() => void} redraw @param {(x: number, y: number) => void} pick */
  constructor(redraw, pick) {
    this.redraw = redraw;
    this.pick = pick;
  }

  /** @param {PanelSpec[]} panels @param {Key[]} keys @param {Track[]} tracks @param {Series} series */
  arrange(panels, keys, tracks, series) {
    const kinds = panels.map(({ area, kind }) => `${area}:${kind}`).join();
    if (kinds !== this.#kinds) this.clear();
    [this.#kinds, this.#keys] = [kinds, keys];
    for (const spec of panels) {
      const figure = this.figures.get(spec.area) ?? new Figure(spec.area, this.redraw);
      if (!this.figures.has(spec.area)) this.root.append(figure.root);
      this.figures.set(spec.area, figure);
      const clickable = spec.kind === "plane" && spec.clickable;
      figure.onClick = clickable ? this.pick : null;
      this.panels.set(spec.area, this.#panel(spec, figure, tracks, series));
      const unruled = spec.kind === "diagram" || spec.kind === "algorithm";
      const still = "figure" in spec ? spec.figure : unruled ? null : series[spec.kind];
      this.#specs.set(spec.area, still);
    }
  }

  /** @param {PanelSpec} spec @param {Figure} figure @param {Track[]} tracks @param {Series} series */
  #panel(spec, figure, tracks, series) {
    if (spec.kind === "plane") return new Plane(figure, spec, tracks[spec.track]);
    if (spec.kind === "chart") return new Chart(figure, spec.figure, tracks[0]);
    if (spec.kind === "diagram") return new Diagram(figure, spec, tracks[0]);
    if (spec.kind === "algorithm") return new Algorithm(figure, spec, tracks[0]);
    return new SERIES_PANELS[spec.kind](figure, series, tracks);
  }

  /** @param {Look} look @param {boolean} closeUp @param {HTMLElement} [lead] for the first panel's head */
  fit(look, closeUp, lead) {
    // Labels first: they decide how much room is left to measure.
    this.legend.replaceChildren(...legendOf(this.#keys, look));
    for (const [area, spec] of this.#specs) {
      const panel = this.panels.get(area);
      const keys = (panel instanceof Diagram ? panel.spec : spec)?.legend ?? [];
      this.figures.get(area)?.label(spec?.title ?? "Model", keys, look, lead);
      lead = undefined;
    }
    for (const [area, spec] of this.#specs) this.figures.get(area)?.show(spec, closeUp);
  }

  /** Call `use` while the canvases have `scale` pixels to each of the page's. @param {number} scale @param {() => void} use */
  atScale(scale, use) {
    const resize = (/** @type {number | undefined} */ wanted) => {
      for (const figure of this.figures.values()) figure.measure(wanted);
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
    for (const panel of this.panels.values()) panel.draw(frame);
  }

  clear() {
    for (const figure of this.figures.values()) figure.destroy();
    for (const map of [this.figures, this.panels, this.#specs]) map.clear();
  }
}
