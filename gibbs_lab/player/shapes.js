// The few shapes that every panel draws, in pixels.

/** @typedef {CanvasRenderingContext2D} Context */
/** @typedef {[number, number]} Point */

/** @param {Context} context @param {Point[]} points */
export function trace(context, points) {
  context.beginPath();
  for (const [x, y] of points) context.lineTo(x, y);
}

/** @param {Context} context @param {Point[]} points @param {string} colour @param {number} width */
export function line(context, points, colour, width) {
  trace(context, points);
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke();
}

/**
 * @param {Context} context @param {Point} centre @param {number} radius
 * @param {string | null} fill @param {string} [rim]
 */
export function disc(context, [x, y], radius, fill, rim) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
  if (fill) {
    context.fillStyle = fill;
    context.fill();
  }
  if (rim) {
    context.strokeStyle = rim;
    context.lineWidth = radius / 3;
    context.stroke();
  }
}

/** @param {Context} context @param {Point} centre @param {number} radius @param {string} colour */
export function cross(context, [x, y], radius, colour) {
  for (const slant of [radius, -radius]) {
    /** @type {Point[]} */
    const stroke = [
      [x - radius, y - slant],
      [x + radius, y + slant],
    ];
    line(context, stroke, colour, radius / 2);
  }
}
