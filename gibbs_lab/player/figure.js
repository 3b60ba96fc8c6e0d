// One panel's surface: a canvas, Plotly's axes and still parts above it, and a canvas on top.

import { contextOf, element, setText } from "./dom.js";
import { plotlyAxis, plotlyData, unlabelled } from "./stills.js";

/** @import { FigureSpec, LegendEntry, Look } from "./types" */
/** @typedef {HTMLElement & { on?: Function }} Plot */

const FAR = 1e5;
const CONFIG = { displayModeBar: false, showTips: false, doubleClick: false };

export class Figure {
  /** @type {FigureSpec | null} */
  spec = null;
  /** @type {Look} */
  look = /** @type {never} */ (null);
  box = { left: 0, top: 0, right: 0, bottom: 0, width: 0, height: 0 };
  ranges = { x: [0, 1], y: [0, 1] };
  size = { width: 0, height: 0, scale: 1 };
  /** Goes up whenever what was drawn on the canvases no longer fits. */
  revision = 0;
  /** @type {((x: number, y: number) => void) | null} */
  onClick = null;
  #closeUp = false;
  #plotted = "";
  #listening = false;

  /** @param {string} area @param {() => void} redraw */
  constructor(area, redraw) {
    this.redraw = redraw;
    this.title = element("span", { class: "gl-title" });
    this.legend = element("span", { class: "gl-legend" });
    this.under = element("canvas");
    this.over = element("canvas", { hidden: "" });
    /** @type {Plot} */
    this.plot = element("div");
    this.body = element("div", { class: "gl-body", role: "img" }, this.under, this.plot, this.over);
    this.root = element(
      "div",
      { class: "gl-panel", "data-panel": area, style: `grid-area: ${area}` },
      element("div", { class: "gl-head" }, this.title, this.legend),
      this.body,
    );
    this.body.addEventListener("click", (event) => this.#clicked(event));
  }

  /** @param {string} title @param {LegendEntry[]} legend @param {Look} look */
  label(title, legend, look) {
    this.look = look;
    setText(this.title, title);
    this.body.setAttribute("aria-label", [title, ...legend.map(({ text }) => text)].join(", "));
    this.legend.replaceChildren(
      ...legend.map(({ glyph, style, text }) => {
        const key = element("b", { style: `color: ${look.styles[style]}`, "aria-hidden": "true" });
        key.append(glyph);
        return element("span", {}, key, ` ${text}`);
      }),
    );
  }

  /** @param {FigureSpec | null} spec @param {boolean} closeUp */
  show(spec, closeUp) {
    const unchanged = spec === this.spec && closeUp === this.#closeUp;
    this.spec = spec;
    this.#closeUp = closeUp;
    if (spec && !unchanged) {
      const [x, y] = [spec.x, spec.y].map((axis) => (closeUp && axis.closeUp) || axis.range);
      this.ranges = { x, y };
    }
    this.#measure();
    this.#replot();
  }

  #measure() {
    const { clientWidth: width, clientHeight: height } = this.body;
    const scale = Math.min(devicePixelRatio, 2);
    const em = this.look.size;
    const [left, top] = [Math.round(4 * em), Math.round(0.5 * em)];
    const right = Math.max(width - Math.round(1.3 * em), left + 1);
    const bottom = Math.max(height - Math.round(2.7 * em), top + 1);
    this.box = { left, top, right, bottom, width: right - left, height: bottom - top };
    if (width !== this.size.width || height !== this.size.height || scale !== this.size.scale) {
      for (const canvas of [this.under, this.over]) {
        canvas.width = Math.max(1, Math.round(width * scale));
        canvas.height = Math.max(1, Math.round(height * scale));
      }
    }
    this.size = { width, height, scale };
    this.revision++;
  }

  #replot() {
    const { spec, look, box, size, plot } = this;
    if (!spec || !globalThis.Plotly || size.width < 50 || size.height < 50) return;
    const data = plotlyData(spec, look, box.width);
    const layout = {
      width: size.width,
      height: size.height,
      margin: {
        l: box.left,
        t: box.top,
        r: size.width - box.right,
        b: size.height - box.bottom,
        autoexpand: false,
      },
      xaxis: plotlyAxis(spec.x, this.ranges.x, look, box.width / look.size / 3.6),
      yaxis: plotlyAxis(spec.y, this.ranges.y, look, box.height / look.size / 1.7),
      font: { family: look.font, color: look.text },
      paper_bgcolor: "transparent",
      plot_bgcolor: "transparent",
      showlegend: false,
      hovermode: false,
      barmode: "overlay",
      // On a phone, a drag should scroll the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    };
    const plotted = JSON.stringify([data, layout]);
    if (plotted === this.#plotted) return;
    this.#plotted = plotted;
    globalThis.Plotly.react(plot, data, layout, CONFIG);
    if (this.#listening) return;
    this.#listening = true;
    plot.on?.("plotly_relayouting", (/** @type {Record<string, number>} */ e) => this.#moved(e));
    plot.on?.("plotly_relayout", (/** @type {Record<string, number>} */ e) => {
      this.#moved(e);
      this.#replot();
    });
    plot.on?.("plotly_doubleclick", () => this.#resetZoom());
  }

  /** Follow a zoom or a pan. @param {Record<string, number>} change */
  #moved(change) {
    for (const name of /** @type {const} */ (["x", "y"])) {
      this.ranges[name] = this.ranges[name].map((end, side) => {
        const moved = change[`${name}axis.range[${side}]`];
        return this.spec && moved !== undefined ? unlabelled(moved, this.spec[name]) : end;
      });
    }
    this.#plotted = "";
    this.revision++;
    this.redraw();
  }

  #resetZoom() {
    const { spec } = this;
    this.spec = null;
    this.show(spec, this.#closeUp);
    this.redraw();
  }

  #clickTimer = 0;

  /** @param {MouseEvent} event */
  #clicked({ clientX, clientY }) {
    const { left, top } = this.body.getBoundingClientRect();
    const { box, ranges } = this;
    const across = (clientX - left - box.left) / box.width;
    const up = (box.bottom - (clientY - top)) / box.height;
    if (Math.min(across, up) < 0 || Math.max(across, up) > 1) return;
    const x = ranges.x[0] + across * (ranges.x[1] - ranges.x[0]);
    const y = ranges.y[0] + up * (ranges.y[1] - ranges.y[0]);
    // Wait to see whether this is half of a double click, which resets the zoom instead.
    const revision = this.revision;
    clearTimeout(this.#clickTimer);
    this.#clickTimer = window.setTimeout(
      () => revision === this.revision && this.onClick?.(x, y),
      300,
    );
  }

  /** The pixel of a value on the x axis. @param {number} value */
  x(value) {
    const { x } = this.ranges;
    const pixel = this.box.left + ((value - x[0]) / (x[1] - x[0])) * this.box.width;
    return Math.max(-FAR, Math.min(FAR, pixel));
  }

  /** @param {number} value */
  y(value) {
    const { y } = this.ranges;
    const pixel = this.box.bottom - ((value - y[0]) / (y[1] - y[0])) * this.box.height;
    return Math.max(-FAR, Math.min(FAR, pixel));
  }

  /**
   * Clear a canvas and draw on it in CSS pixels, within the axes.
   * @param {HTMLCanvasElement} canvas
   * @param {(context: CanvasRenderingContext2D) => void} draw
   * @param {number} [bleed] how far past the axes a mark may reach
   */
  paint(canvas, draw, bleed = 0) {
    const context = contextOf(canvas);
    const { left, top, width, height } = this.box;
    canvas.hidden = false;
    context.clearRect(0, 0, canvas.width, canvas.height);
    context.save();
    context.scale(this.size.scale, this.size.scale);
    if (this.spec) {
      context.beginPath();
      context.rect(left - bleed, top - bleed, width + 2 * bleed, height + 2 * bleed);
      context.clip();
    }
    context.font = `${0.8 * this.look.size}px ${this.look.font}`;
    draw(context);
    context.restore();
  }

  destroy() {
    clearTimeout(this.#clickTimer);
    if (this.#listening) globalThis.Plotly?.purge(this.plot);
    this.root.remove();
  }
}
