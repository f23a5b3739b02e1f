// Where a ship comes to rest: at a magnet that is near, and else on a grid that suits the zoom.
import { roundStep } from "./axes.js";
import { extentOf } from "./stage.js";

const REACH = 7; // pixels

/** @param {number[]} values @param {number} wanted */
const nearest = (values, wanted) => values.reduce((best, own) => (Math.abs(own - wanted) < Math.abs(best - wanted) ? own : best), Infinity);

/**
 * The first beyond a value, in a direction.
 * @param {number[]} values @param {number} from @param {number} way
 */
const beyond = (values, from, way) => nearest(values.filter((own) => (own - from) * way > 1e-6), from);

/**
 * In ticks, so that a step is at least so many pixels.
 * @param {import("./chart.js").Chart} chart
 */
export function timeStep({ data: { time }, view, area }, pixels = 1) {
  const least = (pixels * (view[1] - view[0])) / area.width;
  const wanted = least / time.perUnit;
  const step = time.leads ? [1 / 12, 1 / 4, 1 / 2].find((hours) => hours >= wanted) ?? 1 : roundStep(wanted);
  return Math.max(1, Math.round(time.perUnit * step));
}

/** @param {import("./stage.js").Stage} stage @param {number} ticks */
export function onTimeGrid({ chart, plan }, ticks) {
  const step = timeStep(chart);
  return Math.round((ticks + plan.origin) / step) * step - plan.origin;
}

/** @param {DrawnQuay} quay */
export const placeStep = (quay) => (extentOf(quay)[1] - extentOf(quay)[0] > 200 ? 5 : 1);

export class Snapper {
  /**
   * They are asked for when the ship is taken up.
   * @type {Magnets}
   */
  magnets = { unsuitable: [], bollards: [], starts: [], positions: [] };

  /** @param {import("./stage.js").Stage} stage @param {number} length @param {number} stay */
  constructor(stage, length, stay) {
    this.stage = stage;
    this.length = length;
    this.stay = stay;
  }

  /** @param {Berth} berth */
  #starts({ quay, position }) {
    const isBerth = this.stage.quay(quay).isBerth;
    const own = this.magnets.starts.filter(([, where = quay, low = -Infinity, high = Infinity]) =>
      where === quay && (isBerth || (low < position + this.length && position < high)));
    return own.map(([start]) => start);
  }

  /** @param {string} quay */
  #bollards(quay) {
    return this.magnets.bollards.find(([name]) => name === quay)?.[1];
  }

  /** @param {string} quay @param {number} start */
  #positions(quay, start) {
    const own = this.magnets.positions.filter(([, where, from = -Infinity, to = Infinity]) => where === quay && from < start + this.stay && start < to);
    return own.map(([position]) => position);
  }

  /** @param {DrawnQuay} quay @param {number} position */
  #within(quay, position) {
    const [low, high] = extentOf(quay);
    return quay.isBerth ? 0 : Math.max(low, Math.min(position, Math.floor(high - this.length)));
  }

  /**
   * For a ship whose middle is at a level.
   * @param {number} ticks @param {number} level @param {boolean} isFree @returns {Berth}
   */
  near(ticks, level, isFree) {
    const { chart } = this.stage, quay = this.stage.quayAt(level), step = isFree ? 1 : placeStep(quay);
    const wanted = level - quay.offset - this.length / 2, bollards = this.#bollards(quay.name);
    const magnet = nearest(bollards ?? this.#positions(quay.name, ticks), wanted);
    const isDrawn = bollards || (!isFree && Math.abs(chart.y(magnet) - chart.y(wanted)) <= REACH);
    const berth = { start: Math.round(ticks), quay: quay.name, position: this.#within(quay, isDrawn ? magnet : Math.round(wanted / step) * step) };
    const start = nearest(this.#starts(berth), ticks);
    return isFree ? berth : { ...berth, start: Math.abs(chart.x(start) - chart.x(ticks)) <= REACH ? start : onTimeGrid(this.stage, ticks) };
  }

  /**
   * One step in time, or with `isLeap` to the next magnet.
   * @param {Berth} berth @param {number} way @param {boolean} isLeap
   */
  later(berth, way, isLeap) {
    const { plan, chart } = this.stage, step = chart.data.time.leads ? Math.ceil(chart.data.time.perUnit / 4) : timeStep(chart);
    const grid = (way > 0 ? Math.floor : Math.ceil)((berth.start + plan.origin) / step + way) * step - plan.origin;
    const magnet = beyond(this.#starts(berth), berth.start, way);
    return { ...berth, start: isLeap ? (magnet < Infinity ? magnet : berth.start + 24 * way * step) : nearest([grid, magnet], berth.start) };
  }

  /**
   * Likewise along the quay; and from its end, or from a berth, to the next one.
   * @param {Berth} berth @param {number} way @param {boolean} isLeap
   */
  higher(berth, way, isLeap) {
    const quays = this.stage.plan.chart.quays, quay = this.stage.quay(berth.quay), step = placeStep(quay);
    const bollards = this.#bollards(quay.name), magnet = beyond(bollards ?? this.#positions(quay.name, berth.start), berth.position, way);
    const wanted = bollards || isLeap ? magnet : nearest([berth.position + way * step, magnet], berth.position);
    const position = this.#within(quay, wanted < Infinity ? wanted : berth.position);
    const next = quays[quays.indexOf(quay) + way];
    if (position !== berth.position || !next) return { ...berth, position };
    return { ...berth, quay: next.name, position: this.#within(next, -way * Infinity) };
  }
}
