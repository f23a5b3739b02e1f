// The plan on the chart, with what only the board marks: faults, locks, risk and the chosen ship.
import { Chart, leastHeight } from "./chart.js";
import { add, byId, clipped } from "./svg.js";

const PADLOCK = "M2.5 5V3.5a2.5 2.5 0 0 1 5 0V5M1 5h8v6H1z";

export class Stage {
  /**
   * The id of the chosen call, or the key of the chosen closure.
   * @type {number | string | null}
   */
  chosen = null;
  /** @type {RiskView | null} */
  risk = null;
  /**
   * While a ship is held, the faults if it were put down.
   * @type {Fault[] | null}
   */
  faultsIfDropped = null;
  /**
   * Each adds its own marks.
   * @type {((layer: Element) => void)[]}
   */
  painters = [];
  isSearching = false;
  onChoice = () => {};
  /** @type {Element | null} */
  #layer = null;

  /** @param {PlanView} plan */
  constructor(plan) {
    this.plan = plan;
    this.chart = new Chart(plan.chart);
    this.chart.afterDrawing = () => {
      const { x, width } = this.chart.area;
      this.#layer = clipped(this.chart.svg, { x: x - 2, y: 0, width: width + 4, height: this.chart.svg.clientHeight });
      this.#layer.classList.add("marks");
      this.paint();
    };
  }

  /** Of the chosen call; -1 if there is none. */
  get index() {
    return this.plan.calls.findIndex((call) => call.id === this.chosen);
  }

  /** @param {PlanView} plan */
  update(plan) {
    const shift = this.plan.origin - plan.origin;
    [this.plan, this.risk] = [plan, null];
    this.chart.chosen = this.index;
    this.chart.svg.style.minHeight = `${leastHeight(plan.chart)}px`;
    this.chart.update(plan.chart, shift);
  }

  /** @param {RiskView | null} risk */
  showRisk(risk) {
    this.risk = risk;
    this.chart.update({ ...this.plan.chart, ranges: risk?.ranges ?? [] }, 0);
  }

  /** @param {number | string | null} chosen */
  choose(chosen) {
    this.chosen = chosen;
    this.chart.chosen = this.index;
    this.chart.draw();
    this.onChoice();
  }

  /**
   * Moves the view as little as shows a period.
   * @param {number[]} period
   */
  reveal([start, end]) {
    const [from, to] = this.chart.view, room = 0.05 * (to - from);
    if (start < from || (end > to && end - start < to - from) || start > to) {
      this.chart.show(start < from ? start - room : Math.min(start - room, end + room - (to - from)), to - from);
    }
  }

  /**
   * A time as the server takes it, which no edit of the first call changes.
   * @param {number} ticks
   */
  time(ticks) {
    return (ticks + this.plan.origin) / this.plan.chart.time.perUnit;
  }

  /**
   * The quay or berth that is nearest to a level of the chart.
   * @param {number} level
   */
  quayAt(level) {
    /** @param {DrawnQuay} quay */
    const distance = (quay) => Math.max(extentOf(quay)[0] + quay.offset - level, level - extentOf(quay)[1] - quay.offset);
    return this.plan.chart.quays.reduce((best, quay) => (distance(quay) < distance(best) ? quay : best));
  }

  /** @param {string} name */
  quay(name) {
    return this.plan.chart.quays.find((quay) => quay.name === name) ?? this.plan.chart.quays[0];
  }

  paint() {
    const layer = this.#layer, { chart, plan } = this;
    if (!layer) return;
    layer.replaceChildren();
    const faults = this.faultsIfDropped ?? plan.faults, broken = new Set(faults.flatMap((fault) => fault.vessels));
    plan.calls.forEach((call, i) => {
      const { block } = plan.chart.vessels[i], box = chart.box(block);
      if (!chart.shows(block) || (this.faultsIfDropped && i === chart.chosen)) return;
      if (call.hasMoored) add(layer, "rect", { ...box, class: "moored" });
      if (broken.has(i)) markBroken(layer, box, call.id);
      if (call.isLocked) add(layer, "path", { class: "padlock", d: PADLOCK, transform: `translate(${box.x + 2} ${box.y + 2})` });
      if (this.risk?.atRisk.includes(i)) add(layer, "path", { class: "at-risk", d: `M${box.x + box.width - 13},${box.y + box.height - 2}h11l-5.5,-10z` });
    });
    const closure = plan.chart.closures[plan.closures.indexOf(String(this.chosen))];
    if (closure) chart.addBlock(layer, closure[0], { class: "outline" });
    for (const painter of this.painters) painter(layer);
    const standing = byId("standing");
    standing.className = faults.length ? "bad" : "good";
    standing.textContent = faults.length ? `${faults.length} broken rule${faults.length > 1 ? "s" : ""}` : "Valid plan";
  }
}

/**
 * In its own positions.
 * @param {DrawnQuay} quay
 */
export const extentOf = ({ sections }) => [sections[0][0], sections[sections.length - 1][1]];

/** @param {Element} layer @param {Box} box @param {number} id */
export function markBroken(layer, box, id) {
  const [x, y] = [box.x + box.width - 1, Math.max(8, box.y + 1)];
  add(layer, "rect", { ...box, rx: 2, class: "broken", "data-id": id });
  add(layer, "circle", { class: "badge", cx: x, cy: y, r: 7 });
  add(layer, "text", { class: "badge", x, y: y + 4, "text-anchor": "middle" }, "!");
}
