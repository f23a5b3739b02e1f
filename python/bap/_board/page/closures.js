// Draws a closure on the chart, and then asks for its exact figures.
import { telling } from "./dom.js";
import { closureForm } from "./forms.js";
import { onTimeGrid, placeStep } from "./snapping.js";
import { extentOf } from "./stage.js";
import { byId } from "./svg.js";

export class ClosurePen {
  isOn = false;
  /** @type {{quay: string, block: Block} | null} */
  #drawn = null;

  /** @param {import("./stage.js").Stage} stage */
  constructor(stage) {
    this.stage = stage;
    stage.painters.push((layer) => this.#drawn && stage.chart.addBlock(layer, this.#drawn.block, { class: "outline", fill: "url(#hatch)" }));
    stage.chart.svg.addEventListener("pointerdown", (event) => this.#press(event));
  }

  /** @param {boolean} isOn */
  turn(isOn) {
    [this.isOn, this.#drawn] = [isOn, null];
    byId("draw-closure").setAttribute("aria-pressed", String(isOn));
    document.body.classList.toggle("drawing", isOn);
    this.stage.paint();
  }

  /** Without a pointer: the first quay, for a part of the period in view. */
  async type() {
    const [from, to] = this.stage.chart.view, [quay] = this.stage.plan.chart.quays;
    this.#span(quay, [0.6 * from + 0.4 * to, (from + to) / 2], extentOf(quay).map((position) => position + quay.offset));
    await this.#finish();
  }

  /** @param {DrawnQuay} quay @param {number[]} ticks @param {number[]} levels */
  #span(quay, ticks, levels) {
    const [low, high] = extentOf(quay), step = placeStep(quay), times = ticks.map((own) => onTimeGrid(this.stage, own));
    const ends = quay.isBerth ? [low, high] : levels.map((level) => Math.max(low, Math.min(high, Math.round((level - quay.offset) / step) * step)));
    this.#drawn = { quay: quay.name, block: [Math.min(...times), Math.max(...times), Math.min(...ends) + quay.offset, Math.max(...ends) + quay.offset] };
    this.stage.paint();
  }

  async #finish() {
    const drawn = this.#drawn, { stage } = this;
    this.turn(false);
    if (!drawn) return;
    const [start, end] = drawn.block.map((ticks) => stage.time(ticks));
    const [low, high] = drawn.block.slice(2).map((level) => +(level - stage.quay(drawn.quay).offset).toFixed(3));
    await closureForm({ quay: drawn.quay, start, end, low, high });
  }

  /** @param {PointerEvent} press */
  #press(press) {
    if (!this.isOn || press.button || !press.isPrimary) return;
    press.preventDefault();
    const { chart } = this.stage, quay = this.stage.quayAt(chart.levelAt(press)), over = new AbortController(), { signal } = over;
    /** @param {PointerEvent} event */
    const reach = (event) => this.isOn && this.#span(quay, [press, event].map((own) => chart.tickAt(own)), [press, event].map((own) => chart.levelAt(own)));
    chart.svg.setPointerCapture(press.pointerId);
    reach(press);
    addEventListener("pointermove", reach, { signal });
    addEventListener("pointerup", telling(() => (over.abort(), this.#finish())), { signal });
    addEventListener("pointercancel", () => (over.abort(), this.turn(false)), { signal });
  }
}
