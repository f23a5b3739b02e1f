// Takes a ship up by mouse, touch or keyboard, shows what it would break, and puts it down.
import { fill, list, make, telling, toast } from "./dom.js";
import { ask, command } from "./server.js";
import { Snapper } from "./snapping.js";
import { extentOf, markBroken } from "./stage.js";
import { add, addName, byId } from "./svg.js";

const SLACK = 5; // the pixels that a pointer may wander in a click
const ARROWS = new Map([["ArrowRight", 1], ["ArrowLeft", -1], ["ArrowUp", 1], ["ArrowDown", -1]]);

/** @typedef {{id: number, berth: Berth, origin: number, snapper: Snapper, ready: Promise<unknown>, preview?: Preview}} Held */

export class Mover {
  /** @type {Held | null} */
  #held = null;
  #isAsking = false;
  /** Key presses in a row on one ship are undone together. */
  #gesture = "";

  /** @param {import("./stage.js").Stage} stage */
  constructor(stage) {
    this.stage = stage;
    const { svg } = stage.chart;
    stage.painters.push((layer) => this.#paint(layer));
    svg.addEventListener("pointerdown", (event) => this.#press(event));
    svg.addEventListener("keydown", telling((event) => this.#step(event)));
    svg.addEventListener("keyup", telling((event) => ARROWS.has(event.key) && this.#drop(this.#gesture)));
    svg.addEventListener("blur", telling(() => this.#drop(this.#gesture)));
  }

  /** Returns whether a ship was held. */
  letGo() {
    const was = this.#held;
    this.#held = this.stage.faultsIfDropped = null;
    byId("readout").hidden = true;
    this.stage.paint();
    return was !== null;
  }

  /** The chosen ship, if it may be moved. */
  #takeUp() {
    const { plan, index, isSearching } = this.stage, call = plan.calls[index], { name, block } = plan.chart.vessels[index];
    const refusal = isSearching ? "Stop the search first." : call.hasMoored ? `${name} has moored.` : call.isLocked && `${name} is locked. Unlock it to move it.`;
    if (refusal) return void toast([refusal]);
    const snapper = new Snapper(this.stage, call.length, block[1] - block[0]);
    const ready = telling(async () => (snapper.magnets = await ask("magnets", { call: call.id })))();
    return (this.#held = { id: call.id, berth: { start: block[0], quay: call.quay, position: call.position }, origin: plan.origin, snapper, ready });
  }

  /** @param {Held} held */
  #request({ id, berth, origin }) {
    return { ...berth, call: id, start: (berth.start + origin) / this.stage.plan.chart.time.perUnit };
  }

  /** @param {Held} held @param {Berth} berth */
  #hold(held, berth) {
    if (held !== this.#held || JSON.stringify(berth) === JSON.stringify(held.berth)) return;
    held.berth = berth;
    this.stage.paint();
    telling(() => this.#judge())();
  }

  /** One question at a time, and always about the latest place. */
  async #judge() {
    const held = this.#held, berth = held?.berth;
    if (!held || this.#isAsking) return;
    this.#isAsking = true;
    /** @type {Preview} */
    const preview = await ask("preview", this.#request(held)).finally(() => (this.#isAsking = false));
    if (held === this.#held) {
      [held.preview, this.stage.faultsIfDropped] = [preview, preview.faults];
      this.stage.paint();
    }
    if (this.#held && this.#held.berth !== berth) await this.#judge();
  }

  /** @param {string} [gesture] */
  async #drop(gesture) {
    const held = this.#held;
    if (!held) return;
    await held.ready;
    const { berth } = held, { plan } = this.stage, index = plan.calls.findIndex((call) => call.id === held.id), call = plan.calls[index];
    const isWhereItWas = !call || (plan.chart.vessels[index].block[0] === berth.start && call.quay === berth.quay && call.position === berth.position);
    try {
      if (!isWhereItWas && held === this.#held) await command("move", { ...this.#request(held), gesture });
    } finally {
      if (held === this.#held && held.berth === berth) this.letGo();
    }
  }

  /** @param {PointerEvent} press */
  #press(press) {
    const { stage } = this, { chart } = stage, { call, closure } = /** @type {SVGElement} */ (press.target).dataset;
    if (press.defaultPrevented || press.button || !press.isPrimary) return;
    const chosen = call === undefined ? stage.plan.closures[Number(closure)] ?? null : stage.plan.calls[Number(call)].id;
    const over = new AbortController(), { signal } = over;
    let hasMoved = false;
    /** @type {Held | undefined} */
    let held;
    const block = stage.plan.chart.vessels[Number(call)]?.block;
    const grip = block && { ticks: chart.tickAt(press) - block[0], level: chart.levelAt(press) - (block[2] + block[3]) / 2 };
    if (grip) {
      press.preventDefault();
      chart.svg.setPointerCapture(press.pointerId);
      chart.svg.focus({ preventScroll: true });
      stage.choose(chosen);
    }
    addEventListener("pointermove", (event) => {
      if (event.pointerId !== press.pointerId) return;
      if (!hasMoved && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) < SLACK) return;
      if (!hasMoved && grip) held = this.#takeUp();
      hasMoved = true;
      const own = held;
      own?.ready.then(() => this.#hold(own, own.snapper.near(chart.tickAt(event) - grip.ticks, chart.levelAt(event) - grip.level, event.altKey)));
    }, { signal });
    addEventListener("pointerup", telling(async (event) => {
      if (event.pointerId !== press.pointerId) return;
      over.abort();
      if (!hasMoved && !grip) stage.choose(chosen);
      if (held) await this.#drop();
    }), { signal });
    addEventListener("pointercancel", () => (over.abort(), this.letGo()), { signal });
  }

  /** @param {KeyboardEvent} event */
  async #step(event) {
    const way = ARROWS.get(event.key), { stage } = this;
    if (!way || stage.index < 0 || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.#gesture ||= crypto.randomUUID();
    const held = this.#held?.id === stage.chosen ? this.#held : this.#takeUp();
    if (!held) return;
    await held.ready;
    const isAlong = event.key === "ArrowUp" || event.key === "ArrowDown";
    this.#hold(held, held.snapper[isAlong ? "higher" : "later"](held.berth, way, event.shiftKey));
    stage.reveal([held.berth.start, held.berth.start + held.snapper.stay]);
  }

  /** @param {Element} layer */
  #paint(layer) {
    const held = this.#held, { chart, plan, index } = this.stage;
    if (!held || plan.calls[index]?.id !== held.id) return;
    const { berth, snapper, preview } = held, { name, colour, block } = plan.chart.vessels[index];
    /** @type {(quay: DrawnQuay, low: number, high: number) => number[]} */
    const levels = (quay, low, high) => (quay.isBerth ? extentOf(quay) : [low, high]).map((position) => position + quay.offset);
    const veil = add(layer, "g", {});
    layer.prepend(veil);
    for (const [quay, ...stretch] of snapper.magnets.unsuitable) {
      const [low, high] = levels(this.stage.quay(quay), ...stretch);
      chart.addBlock(veil, [...chart.view, low, high], { class: "unsuitable" });
    }
    const [low, high] = levels(this.stage.quay(berth.quay), berth.position, berth.position + snapper.length);
    const start = berth.start + held.origin - plan.origin, box = chart.box([start, start + (preview?.stay ?? snapper.stay), low, high]);
    chart.addBlock(layer, block, { class: "left-behind" });
    add(layer, "rect", { ...box, rx: 2, class: "held", fill: colour });
    addName(layer, box, name);
    if (!preview) return;
    const own = preview.faults.filter((fault) => fault.vessels.includes(index)).map((fault) => fault.text);
    if (own.length) markBroken(layer, box, held.id);
    const readout = byId("readout"), frame = chart.svg.getBoundingClientRect();
    fill(readout, make("strong", {}, preview.text), list(own.slice(0, 2)), own.length > 2 && `and ${own.length - 2} more`);
    readout.hidden = false;
    // A finger hides what is below it.
    const above = frame.top + box.y - readout.offsetHeight - 12;
    readout.style.top = `${above > 0 ? above : frame.top + box.y + box.height + 12}px`;
    readout.style.left = `${Math.max(4, Math.min(frame.left + box.x, innerWidth - readout.offsetWidth - 8))}px`;
  }
}
