// Turns a figure's axes and still parts into Plotly's terms.

import { faded } from "./look.js";
import { ticksFor } from "./ticks.js";

/** @import { Axis, FigureSpec, Look, Numbers, Still } from "./types" */

/** @param {number} value @param {Axis} axis */
function labelled(value, { offset = 0, unit = 1 }) {
  return (value - offset) / unit;
}

/** The scene's value for a place on Plotly's axis. @param {number} value @param {Axis} axis */
export function unlabelled(value, { offset = 0, unit = 1 }) {
  return value * unit + offset;
}

/** @param {Numbers} values @param {Axis} axis */
function onAxis(values, axis) {
  return Array.from(values, (v) => (isNaN(v) ? null : axis.log ? 10 ** v : labelled(v, axis)));
}

/** @param {Still} still @param {Look} look @param {number} pitch pixels for one unit of x */
function styled({ kind, style, x }, look, pitch) {
  const color = look.styles[style];
  const em = look.size;
  const size = Math.max(2.5, Math.min(0.6 * em, x.length > 1 ? pitch : Infinity));
  return {
    line: { mode: "lines", line: { color, width: em / 8 } },
    dashes: { mode: "lines", line: { color, width: em / 9, dash: "dot" } },
    region: {
      mode: "lines",
      fill: "toself",
      fillcolor: faded(color, 0.045),
      line: { color: faded(color, 0.55), width: em / 14 },
    },
    rings: { mode: "markers", marker: { color, size, symbol: "circle-open" } },
    dots: { mode: "markers", marker: { color, size: size * 0.65 } },
    bars: {
      type: "bar",
      width: 0.8,
      marker: { color: faded(color, 0.18), line: { color, width: 1 } },
    },
    intervals: {
      mode: "lines",
      line: { color: faded(color, 0.3), width: Math.max(1, Math.min(em, 0.7 * pitch)) },
    },
  }[kind];
}

/** @param {FigureSpec} spec @param {Look} look @param {number} width of the plotting area */
export function plotlyData(spec, look, width) {
  const pitch = width / (spec.x.range[1] - spec.x.range[0]);
  return spec.stills.map((still) => ({
    type: "scatter",
    x: onAxis(still.x, spec.x),
    y: onAxis(still.y, spec.y),
    hoverinfo: "skip",
    ...styled(still, look, pitch),
  }));
}

/** Plotly reads tags in its text, and users' labels must stay text. @param {string} text */
function literal(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}

/** @param {Axis} axis @param {number[]} range @param {Look} look @param {number} room for ticks */
export function plotlyAxis(axis, range, look, room) {
  const shown = range.map((end) => labelled(end, axis));
  return {
    type: axis.log ? "log" : "linear",
    range: shown,
    title: { text: literal(axis.title), standoff: look.size / 3, font: { size: look.size } },
    tickfont: { size: 0.85 * look.size },
    ...(axis.ticks
      ? { tickvals: axis.ticks.at, ticktext: axis.ticks.text.map(literal) }
      : ticksFor(axis, shown, room)),
    tickangle: 0,
    ticks: "outside",
    ticklen: 3,
    exponentformat: "none",
    separatethousands: true,
    showgrid: false,
    zeroline: false,
    showline: true,
    linecolor: faded(look.text, 0.45),
    tickcolor: faded(look.text, 0.45),
  };
}
