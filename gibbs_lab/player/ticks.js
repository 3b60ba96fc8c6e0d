// Where an axis has its ticks. Left alone, Plotly gives a small panel a single tick, and labels a
// log axis with bare digits between the powers of ten.

/** @import { Axis } from "./types" */

/** The smallest of 1, 2, 5, 10… that fits `most` ticks. @param {number} span @param {number} most */
function roundStep(span, most) {
  const power = 10 ** Math.floor(Math.log10(span / most));
  return power * ([1, 2, 5].find((digit) => span / (digit * power) <= most) ?? 10);
}

/** @param {number} low @param {number} high @param {number} step */
function multiples(low, high, step) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

/** @param {number} low @param {number} high both as log10 @param {number} most */
function logValues(low, high, most) {
  if (high - low < 0.8) {
    return multiples(10 ** low, 10 ** high, roundStep(10 ** high - 10 ** low, most));
  }
  const decades = multiples(low - 1, high, 1);
  for (const digits of [
    [1, 2, 5],
    [1, 3],
  ]) {
    const values = decades
      .flatMap((decade) => digits.map((digit) => digit * 10 ** decade))
      .filter((value) => value >= 10 ** low && value <= 10 ** high);
    if (values.length <= most) return values;
  }
  return multiples(low, high, Math.ceil((high - low) / most)).map((decade) => 10 ** decade);
}

/** @param {number} value */
function logLabel(value) {
  if (value > 0.0009 && value < 11000) return String(Number(value.toPrecision(8)));
  const [mantissa, exponent] = value.toExponential(6).split("e").map(Number);
  return `${mantissa === 1 ? "" : `${mantissa}×`}10<sup>${String(exponent).replace("-", "−")}</sup>`;
}

/** Plotly's tick settings. @param {Axis} axis @param {number[]} range @param {number} room in ticks */
export function ticksFor(axis, [low, high], room) {
  const most = Math.max(4.5, Math.min(9, room));
  if (!axis.log) return { dtick: Math.max(roundStep(high - low, most), axis.whole ? 1 : 0) };
  const tickvals = logValues(low, high, most);
  return { tickvals, ticktext: tickvals.map(logLabel) };
}
