// A Metropolis decision: two heights, their ratio as a bar, and the random number against it.

import { written } from "../decoding/narration.js";
import { cross, disc, line } from "../axes/shapes.js";

/** @import { Decision } from "../types" */
/** @import { Figure } from "../axes/figure.js" */
/** @import { Point } from "../axes/shapes.js" */

// In ems of the card's own type, which shrinks to keep the card within a share of the panel.
const [WIDTH, WIDTH_OF_HEIGHTS, HEIGHT] = [8.2, 6.2, 8];
const [BAR_TOP, BAR_FOOT, BAR_WIDTH] = [2.7, 6.5, 1.4];
const SAMPLES_OF_A_STILL = 40;
const [MOST_OF_WIDTH, MOST_OF_HEIGHT, LEAST_EM] = [0.4, 0.5, 9];

/**
 * The corner that hides none of the points, and least of the still picture.
 * @param {Figure} figure @param {number} width @param {number} height @param {Point[]} points
 * @param {boolean} high whether the top corners come first
 */
function freeCorner(figure, width, height, points, high) {
  const { box } = figure;
  const gap = height / 20;
  const [left, right] = [box.left + gap, box.right - gap - width];
  const [top, bottom] = [box.top + gap, box.bottom - gap - height];
  const corners = [
    [right, bottom],
    [left, top],
    [left, bottom],
    [right, top],
  ];
  if (high) corners.sort((a, b) => a[1] - b[1]);
  // What is off the plot has an arrow at its edge, with a label.
  const seen = points.map(([x, y]) => [
    Math.max(box.left, Math.min(x, box.right)),
    Math.max(box.top, Math.min(y, box.bottom)),
  ]);
  const stills = (figure.spec?.stills ?? []).flatMap(({ x, y }) => {
    const stride = Math.ceil(x.length / SAMPLES_OF_A_STILL);
    return Array.from({ length: Math.ceil(x.length / stride) }, (_, i) => [
      figure.x(x[i * stride]),
      figure.y(y[i * stride]),
    ]);
  });
  /** @param {number[]} corner @param {number[][]} marks @param {number} margin */
  const hidden = ([x, y], marks, margin) =>
    marks.filter(
      ([a, b]) =>
        Math.abs(a - x - width / 2) < width / 2 + margin &&
        Math.abs(b - y - height / 2) < height / 2 + margin,
    ).length;
  const costs = corners.map(
    (corner) => hidden(corner, seen, gap) * (stills.length + 1) + hidden(corner, stills, 0),
  );
  return corners[costs.indexOf(Math.min(...costs))];
}

/**
 * The heights and the ratio come with the proposal, and the random number with the verdict.
 * @param {Figure} figure @param {CanvasRenderingContext2D} context @param {Decision} decision
 * @param {number} row @param {number} stage @param {Point[]} points which it must not hide
 * @param {boolean} high for a picture that stands on the foot of its plot
 */
export function drawDecision(figure, context, decision, row, stage, points, high) {
  if (stage < decision.stage || !decision.when[row]) return;
  const { box, look } = figure;
  const { styles } = look;
  const ratioAt = decision.old ? WIDTH_OF_HEIGHTS : 0;
  const width = ratioAt + WIDTH;
  const fitting = Math.min(
    (MOST_OF_WIDTH * box.width) / width,
    (MOST_OF_HEIGHT * box.height) / HEIGHT,
  );
  const em = Math.max(LEAST_EM, Math.min(0.85 * look.size, fitting));
  const [left, top] = freeCorner(figure, width * em, HEIGHT * em, points, high);
  /** @type {(x: number, y: number) => Point} */
  const at = (x, y) => [left + x * em, top + y * em];
  const level = (/** @type {number} */ share) => BAR_FOOT - share * (BAR_FOOT - BAR_TOP);
  /** @type {(text: string, x: number, y: number, colour?: string) => void} */
  const say = (text, x, y, colour = look.text) => {
    context.fillStyle = colour;
    context.fillText(text, ...at(x, y));
  };
  /** @type {(x: number, share: number, colour: string, name: string) => void} */
  const bar = (x, share, colour, name) => {
    const height = Math.max((BAR_FOOT - level(share)) * em, 1);
    context.fillStyle = colour;
    context.fillRect(...at(x - BAR_WIDTH / 2, BAR_FOOT), BAR_WIDTH * em, -height);
    say(name, x, BAR_FOOT + 0.75);
  };

  context.save();
  context.globalAlpha = 0.93;
  context.fillStyle = look.background;
  context.fillRect(left, top, width * em, HEIGHT * em);
  context.globalAlpha = 1;
  context.lineWidth = 1;
  context.strokeStyle = styles.muted;
  context.strokeRect(left, top, width * em, HEIGHT * em);
  context.font = `${em}px ${look.font}`;
  context.textAlign = "center";
  context.textBaseline = "middle";

  const chance = Math.exp(decision.logChance[row]);
  if (decision.old) {
    const lines = decision.compares.split(/(?<=÷) /);
    lines.forEach((text, i) => say(text, 3.1, 1.9 - lines.length / 2 + i));
    bar(1.9, decision.old[row] / 255, styles.muted, "old");
    bar(4.3, chance, styles.proposal, "new");
  }
  const x = ratioAt + 1.5;
  const ratio = chance >= 1 ? "≥ 1" : chance < 0.001 ? "< 0.001" : `= ${written(chance, 3)}`;
  say(`${decision.old ? "new/old" : "ratio"} ${ratio}`, ratioAt + WIDTH / 2, 1.4);
  bar(x, chance, styles.conditional, "");
  context.strokeRect(...at(x - BAR_WIDTH / 2, BAR_TOP), BAR_WIDTH * em, (BAR_FOOT - BAR_TOP) * em);
  say("0", x - 1.2, BAR_FOOT, styles.muted);
  say("1", x - 1.2, BAR_TOP, styles.muted);

  if (stage > decision.stage) {
    const [uniform, accepted] = [decision.uniform[row], decision.accepted[row]];
    const [y, colour] = [level(uniform), accepted ? look.text : styles.rejected];
    line(context, [at(x - BAR_WIDTH / 2, y), at(x + 1.3, y)], colour, em / 6);
    if (accepted) disc(context, at(x + 1.3, y), em / 3.5, colour);
    else cross(context, at(x + 1.3, y), em / 3.5, colour);
    say(accepted ? "under: accept" : "over: reject", ratioAt + WIDTH / 2, BAR_FOOT + 0.85, colour);
    const labelAt = Math.max(BAR_TOP + 0.4, Math.min(y, BAR_FOOT - 0.8));
    say("random", x + 3.9, labelAt - 0.5, colour);
    say(uniform < 0.001 ? "< 0.001" : written(uniform, 3), x + 3.9, labelAt + 0.5, colour);
  }
  context.restore();
}
