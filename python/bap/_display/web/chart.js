// The time-space chart that the report and the board share.
import { drawRows, drawTime, marginsFor } from "./axes.js";
import { fillLegend } from "./legend.js";
import { drawStrips, drawVessels } from "./marks.js";
import { add, addPatterns, byId, clipped } from "./svg.js";

const NARROW = 600; // pixels
const USUAL_STAY = 45; // the pixels that it has at least when a narrow chart opens

/** It draws in the page's #chart, #overview and #legend. */
export class Chart {
  svg = byId("chart");
  overview = byId("overview");
  /** @type {Box} */
  area = { x: 0, y: 0, width: 1, height: 1 };
  /** The vessel that stands out. */
  chosen = -1;
  afterDrawing = () => {};

  /** @param {ChartData} data */
  constructor(data) {
    this.data = data;
    /** @type {Period} */
    this.view = this.#opening();
    fillLegend(byId("legend"), data);
  }

  get isNarrow() {
    return this.svg.clientWidth < NARROW;
  }

  /**
   * The whole plan, with a little to spare.
   * @returns {Period}
   */
  get whole() {
    const { first, last } = this.data, padding = 0.015 * Math.max(1, last - first);
    return [first - padding, last + padding];
  }

  /**
   * A long plan opens on its first vessels, or those around now, at a size that can be read.
   * @returns {Period}
   */
  #opening() {
    const { vessels, now, first } = this.data, whole = this.whole;
    /** @type {(values: number[]) => number[]} */
    const sorted = (values) => values.sort((a, b) => a - b);
    const starts = sorted(vessels.map(({ block }) => block[0]));
    const moored = now === null ? 0 : starts.filter((start) => start < now).length;
    const skipped = Math.max(0, Math.min(moored - 15, starts.length - 71));
    let from = skipped ? starts[skipped] : first, span = Infinity;
    if (starts.length > 120 && starts[skipped + 70] > from) span = starts[skipped + 70] - from;
    if (this.isNarrow && vessels.length) {
      const usual = sorted(vessels.map(({ block }) => block[1] - block[0]))[vessels.length >> 1];
      span = Math.min(span, (Math.max(1, usual) * Math.max(100, this.svg.clientWidth)) / USUAL_STAY);
      from = now === null ? from : Math.max(first, now - span / 5);
    }
    if (span >= whole[1] - whole[0]) return whole;
    from = Math.min(from - 0.015 * span, whole[1] - span);
    return [from, from + span];
  }

  /**
   * Another plan in the same view. Its ticks may count from another time.
   * @param {ChartData} data @param {number} shift
   */
  update(data, shift) {
    const wasWhole = this.view[0] <= this.data.first && this.view[1] >= this.data.last;
    this.data = data;
    this.view = [this.view[0] + shift, this.view[1] + shift];
    if (wasWhole) this.view = [Math.min(this.view[0], this.whole[0]), Math.max(this.view[1], this.whole[1])];
    fillLegend(byId("legend"), data);
    this.show(this.view[0], this.view[1] - this.view[0]);
  }

  /** @param {number} ticks */
  x(ticks) {
    return this.area.x + ((ticks - this.view[0]) / (this.view[1] - this.view[0])) * this.area.width;
  }

  /** @param {number} level */
  y(level) {
    return this.area.y + ((this.data.top - level) / (this.data.top - this.data.bottom)) * this.area.height;
  }

  /** @param {{clientX: number}} pointer @param {Period} period */
  tickAt({ clientX }, [from, to] = this.view) {
    return from + ((clientX - this.svg.getBoundingClientRect().left - this.area.x) / this.area.width) * (to - from);
  }

  /** @param {{clientY: number}} pointer */
  levelAt({ clientY }) {
    const { top, bottom } = this.data;
    return top - ((clientY - this.svg.getBoundingClientRect().top - this.area.y) / this.area.height) * (top - bottom);
  }

  /** @param {number[]} period */
  shows([start, end]) {
    return end >= this.view[0] && start <= this.view[1];
  }

  /**
   * The part that is in view.
   * @param {Block} block @returns {Box}
   */
  box([start, end, low, high]) {
    const left = this.x(Math.max(start, this.view[0])), right = this.x(Math.min(end, this.view[1]));
    return { x: left, y: this.y(high), width: Math.max(0, right - left), height: this.y(low) - this.y(high) };
  }

  /** @param {Element} parent @param {Block} block @param {object} attributes */
  addBlock(parent, block, attributes) {
    if (this.shows(block)) add(parent, "rect", { ...this.box(block), ...attributes });
  }

  draw() {
    const { svg } = this, { left, right, top, bottom } = marginsFor(this.data, this.isNarrow);
    const area = { x: left, y: top, width: Math.max(100, svg.clientWidth - left - right), height: Math.max(100, svg.clientHeight - top - bottom) };
    this.area = area;
    svg.replaceChildren();
    addPatterns(svg);
    add(svg, "rect", { ...area, class: "ground" });
    const front = add(svg, "g", {});
    drawRows(this, front);
    drawTime(this);
    const inside = clipped(svg, { x: area.x - 2, y: 0, width: area.width + 4, height: area.y + area.height + 2 });
    drawStrips(this, inside);
    svg.classList.toggle("crowded", drawVessels(this, inside) > 400);
    svg.append(front);
    this.#drawOverview();
    this.afterDrawing();
  }

  #drawOverview() {
    const [first, last] = this.data.shown, { x, width } = this.area;
    const [from, to] = this.view.map((ticks) => ((ticks - first) / (last - first)) * width);
    this.overview.replaceChildren();
    add(this.overview, "rect", { class: "ground", x, y: 5, width, height: 8, rx: 4 });
    add(this.overview, "rect", { class: "in-view", x: x + from, y: 5, width: Math.max(4, to - from), height: 8, rx: 4 });
  }

  /** @param {number} from @param {number} span */
  show(from, span) {
    const [first, last] = this.data.shown;
    span = Math.min(span, last - first);
    from = Math.max(first, Math.min(from, last - span));
    this.view = [from, from + span];
    this.draw();
  }

  /** @param {number} factor */
  zoom(factor, centre = (this.view[0] + this.view[1]) / 2) {
    const span = this.view[1] - this.view[0];
    if (factor > 1 || span > (this.data.time.leads ? this.data.time.perUnit : 4)) this.show(centre - (centre - this.view[0]) * factor, span * factor);
  }
}

/**
 * In pixels, so that every row has room for its name.
 * @param {ChartData} data
 */
export function leastHeight({ quays, top, bottom, strips, labels }) {
  const berth = quays.find((quay) => quay.isBerth);
  return Math.max(330 + 28 * strips.length + 100 * Math.sign(labels.length), berth ? (16 * (top - bottom)) / berth.sections[0][1] : 0);
}
