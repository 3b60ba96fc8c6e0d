// The scene, as gibbs_lab/scenes builds it. Coordinates on a log axis are log10 values.

export type Numbers = Float64Array | Float32Array | Int32Array | Uint16Array | Uint8Array;
/** One value for every move of a block, or a constant. */
export type Column = Numbers | number;

export interface Palette {
  styles: Record<string, string>;
  chains: string[];
}

export interface Axis {
  title: string;
  range: [number, number];
  /** The range without the far start, if that is much smaller. */
  closeUp?: [number, number];
  log?: boolean;
  whole?: boolean;
  /** Tick labels are (value − offset) / unit, so that 10⁹ ± 1 and 10⁻⁶ stay short. */
  offset?: number;
  unit?: number;
  ticks?: { at: number[]; text: string[] };
}

/** A still part of a figure. A NaN breaks a line. */
export interface Still {
  kind: "line" | "dashes" | "region" | "rings" | "dots" | "bars" | "intervals";
  style: string;
  x: Numbers;
  y: Numbers;
}

export interface LegendEntry {
  glyph: string;
  style: string;
  text: string;
}

export interface FigureSpec {
  title: string;
  legend: LegendEntry[];
  x: Axis;
  y: Axis;
  stills: Still[];
  layers?: Layer[];
}

/** When something changes: at each move of some blocks, or every so many iterations. */
export interface Beat {
  blocks?: number[];
  every?: number;
}

/** A moving part of a figure: `size` points a frame. An array of just `size` holds still. */
export interface Layer {
  kind: "dots" | "crosses" | "line" | "growing" | "bars" | "level" | "groups";
  style: string;
  beat: Beat;
  size: number;
  x: Numbers;
  y: Numbers;
  /** Shown only during a move of the beat's blocks. */
  fleeting?: boolean;
  /** Slide from the frame before: along x, then along y. */
  glide?: boolean;
  width?: number;
  /** For groups: each one's raw estimate, its block, and where its values begin in `y`. */
  raw?: Numbers;
  owners?: Numbers;
  offsets?: Numbers;
}

/** Part of a move's picture. It lies along `axis`, through the current point unless `cross` is set. */
export interface Mark {
  kind: "curve" | "bars" | "span" | "stem" | "dot" | "outline";
  style: string;
  axis: "x" | "y";
  from: Column;
  to?: Column;
  /** How far the mark extends past `from` and `to`. */
  reach?: Column;
  cross?: Column;
  /** Distance from the line, as a fraction of a curve's height. One value a move. */
  lift?: Column;
  stage: Column;
  when?: Column;
  /** Move i has the items offsets[i] to offsets[i + 1]; with `latest`, only one shows at a time. */
  offsets?: Numbers;
  latest?: boolean;
  /** Heights from 0 to 255: `points` for each move, or for all of them. */
  shape?: Numbers;
  points?: number;
  outline?: { x: Numbers; y: Numbers; relative: boolean };
}

export interface NumberPart {
  values: Column;
  digits: number;
  /** The values are natural logs of numbers that may underflow. */
  logged?: boolean;
  offsets?: Numbers;
  stage?: Numbers;
}

export interface Clause {
  parts: (string | NumberPart)[];
  stage: Column;
  when?: Column;
}

/** How the moves of one block are shown and told. */
export interface Storyboard {
  stages: Column;
  clauses: Clause[];
  marks: Mark[];
}

export interface Meter {
  label: string;
  percent: boolean;
  beat: Beat;
  top: Numbers;
  bottom: Numbers;
}

export interface TrackSpec {
  label: string;
  order: Numbers;
  perIteration: number;
  burnIn: number;
  chains: number;
  /** Moves of this track for each move of the player. */
  pace: number;
  /** The length of an iteration on the trace and ACF axes. */
  unit: number;
  opening: string;
  storyboards: Storyboard[];
  meters: Meter[];
  /** For each chain in turn: its start, then its value at every beat. */
  quantities: Record<string, { beat: Beat; values: Numbers }>;
}

export interface Series {
  key: string;
  symbol: string;
  bins: { low: number; width: number; count: number };
  lags: number;
  trace: FigureSpec;
  histogram: FigureSpec;
  acf: FigureSpec;
}

export interface PlaneSpec {
  kind: "plane";
  area: string;
  track: number;
  x: string;
  y: string;
  clickable: boolean;
  figure: FigureSpec;
}

export interface DiagramSpec {
  kind: "diagram";
  area: string;
  nodes: { label: string; x: number; y: number; blocks: number[] }[];
  arrows: [number, number][];
}

export type PanelSpec =
  | PlaneSpec
  | DiagramSpec
  | { kind: "chart"; area: string; figure: FigureSpec }
  | { kind: "trace" | "histogram" | "acf"; area: string };

export interface Scene {
  /** Scenes of one run share this, so a change of view keeps the place. */
  run: string;
  layout: string;
  /** What the counter counts. */
  counts: string;
  tracks: TrackSpec[];
  panels: PanelSpec[];
  series: Series[];
  palettes: { light: Palette; dark: Palette };
}

/** What differs between visitors who watch the same scene. */
export interface Envelope {
  id: string;
  title: string;
  query: string | null;
  parameter: string;
  /** Goes up when the page wants the run shown again from its start. */
  cue: number;
}

/** Where a track stands. During the early stages of a move, `done` is still `move` − 1. */
export interface Cursor {
  move: number;
  done: number;
  stage: number;
  glide: number;
  phase: number;
}

export interface Frame {
  cursors: Cursor[];
  fast: boolean;
  rejections: boolean;
}

export interface Panel {
  draw(frame: Frame): void;
}

export interface Look extends Palette {
  text: string;
  background: string;
  font: string;
  size: number;
}

export interface Plotly {
  react(element: HTMLElement, data: object[], layout: object, config: object): Promise<unknown>;
  purge(element: HTMLElement): void;
  toImage(element: HTMLElement, options: object): Promise<string>;
}

export interface Component {
  name: string;
  data: Uint8Array;
  parentElement: HTMLElement;
  setTriggerValue?(name: string, value: unknown): void;
}

export interface Library {
  mount(component: Component): () => void;
}

declare global {
  var Plotly: Plotly | undefined;
  var gibbsLab: { ready: Promise<Library>; provide?: (library: Promise<Library>) => void };
}
