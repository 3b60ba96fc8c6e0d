// Draws the parts of a figure that do not move: exact curves, regions and data.

import { faded } from "../look.js";
import { disc } from "./shapes.js";

/** @import { Still } from "../types" */
/** @import { Figure } from "./figure.js" */

const BAR_WIDTH = 0.8;

/** @param {CanvasRenderingContext2D} context @param {Figure} figure @param {Still} still */
function outline(context, figure, { x, y }) {
  context.beginPath();
  x.forEach((value, i) => {
    if (isNaN(value + y[i])) return;
    const broken = !i || isNaN(x[i - 1] + y[i - 1]);
    context[broken ? "moveTo" : "lineTo"](figure.x(value), figure.y(y[i]));
  });
}

/** @param {CanvasRenderingContext2D} context @param {Figure} figure @param {Still} still */
export function drawStill(context, figure, still) {
  const { kind, x, y } = still;
  const { size: em, styles } = figure.look;
  const colour = styles[still.style];
  const { pitch } = figure;
  context.save();
  context.strokeStyle = colour;
  context.lineJoin = "round";
  if (kind === "rings" || kind === "dots") {
    const radius = Math.max(1.25, Math.min(0.3 * em, x.length > 1 ? pitch / 2 : Infinity));
    x.forEach((value, i) => {
      if (kind === "dots") disc(context, [figure.x(value), figure.y(y[i])], 0.65 * radius, colour);
      else disc(context, [figure.x(value), figure.y(y[i])], radius, null, colour);
    });
  } else if (kind === "bars") {
    context.fillStyle = faded(colour, 0.18);
    context.beginPath();
    x.forEach((value, i) => {
      const top = figure.y(y[i]);
      context.rect(figure.x(value - BAR_WIDTH / 2), top, BAR_WIDTH * pitch, figure.y(0) - top);
    });
    context.fill();
    context.stroke();
  } else {
    outline(context, figure, still);
    context.lineWidth = em / { line: 8, dashes: 9, region: 14 }[kind];
    if (kind === "dashes") context.setLineDash([em / 4, em / 4]);
    if (kind === "region") {
      context.fillStyle = faded(colour, 0.045);
      context.strokeStyle = faded(colour, 0.55);
      context.fill("evenodd");
    }
    context.stroke();
  }
  context.restore();
}
