// What chart_data.py gives. Times are in ticks, and heights in the chart's own levels.

/** Start, end, low, high. */
type Block = [number, number, number, number];
type Period = [number, number];
type Points = [number, number][];

interface Box { x: number; y: number; width: number; height: number }

interface DrawnVessel {
  name: string;
  block: Block;
  arrival: number;
  colour: string;
  cranes?: string;
  held?: Block;
  late?: [Block, string];
  agreed?: Block;
  previous?: Block;
}

interface DrawnQuay {
  name: string;
  isBerth: boolean;
  /** Added to a position, it gives the level. */
  offset: number;
  sections: [number, number, string][];
}

interface ChartData {
  /** With clock times, `leads` has the ticks by which the wall clock is ahead, from each tick on. */
  time: { perUnit: number; leads?: [number, number][] };
  first: number;
  last: number;
  shown: Period;
  sheets: Period[];
  bottom: number;
  top: number;
  quays: DrawnQuay[];
  closures: [Block, string][];
  bans: [Block, string][];
  strips: [string, number, number][];
  shades: [Block, string, string][];
  labels: [Block, string][];
  curves: [string, Points, number, string][];
  lines: [Points, string, string][];
  lineKeys: [string, string][];
  marks: [number, string][];
  pauses: Block[];
  holdLabel: string;
  vessels: DrawnVessel[];
  now: number | null;
  /** The likely range of each vessel's mooring, and then of its leaving. */
  ranges: Block[];
  kinds: [string, string][];
}
