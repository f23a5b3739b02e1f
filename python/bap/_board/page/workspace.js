// The part of the page that needs a plan: its tools, its keys, and keeping it all up to date.
import { ClosurePen } from "./closures.js";
import { dialog } from "./dialog.js";
import { telling } from "./dom.js";
import { addForm, editForm, whatIfForm } from "./forms.js";
import { Mover } from "./moving.js";
import { navigate } from "./navigation.js";
import { factsOf, showPanel } from "./panel.js";
import { ask, command } from "./server.js";
import { Stage } from "./stage.js";
import { byId } from "./svg.js";
import { showTable } from "./table.js";

const CALM = 600; // the milliseconds without a change after which the risk is worked out
const AT_A_GLANCE = ["Arrives", "Moors", "Leaves", "Waits", "Late", "Cranes", "Late risk", "Tide risk", "Since the last plan"];

export class Workspace {
  #riskTimer = 0;
  #risking = Promise.resolve();

  /** @param {PlanView} plan */
  constructor(plan) {
    const stage = (this.stage = new Stage(plan));
    // In this order they get the first say on a pointer.
    this.pen = new ClosurePen(stage);
    this.mover = new Mover(stage);
    navigate(stage.chart, (index) => this.#describe(index));
    stage.onChoice = () => this.#showWords();
    stage.chart.svg.addEventListener("keydown", telling((event) => this.#press(event)));
    addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || dialog.open) return;
      if (this.pen.isOn) this.pen.turn(false);
      else if (!this.mover.letGo()) stage.choose(null);
    });
    byId("add-call").onclick = telling(() => addForm(stage, false));
    byId("what-if").onclick = () => whatIfForm(stage);
    byId("draw-closure").onclick = telling((event) => (this.#showAs("chart"), event.detail ? this.pen.turn(!this.pen.isOn) : this.pen.type()));
    byId("as-chart").onclick = () => this.#showAs("chart");
    byId("as-table").onclick = () => this.#showAs("table");
  }

  /** @param {PlanView} plan @param {boolean} isSearching */
  update(plan, isSearching) {
    this.stage.isSearching = isSearching;
    this.stage.update(plan);
    this.#showWords();
    clearTimeout(this.#riskTimer);
    if (!plan.hasDelays || isSearching) return;
    const seek = telling(async () => {
      const risk = this.stage.plan === plan && (await ask("risk"));
      if (this.stage.plan !== plan) return;
      this.stage.showRisk(risk);
      this.#showWords();
    });
    this.#riskTimer = setTimeout(() => (this.#risking = this.#risking.then(seek)), CALM);
  }

  #showWords() {
    showPanel(this.stage);
    if (!byId("table").hidden) showTable(this.stage, (index) => this.#lookAt(index));
  }

  /** @param {"chart" | "table"} kind */
  #showAs(kind) {
    [byId("canvas").hidden, byId("table").hidden] = [kind !== "chart", kind !== "table"];
    for (const own of ["chart", "table"]) byId(`as-${own}`).setAttribute("aria-pressed", String(own === kind));
    byId("stage").className = `as-${kind}`;
    this.#showWords();
  }

  /** @param {number} index */
  #lookAt(index) {
    const { stage } = this;
    this.#showAs("chart");
    stage.reveal(stage.plan.chart.vessels[index].block);
    stage.choose(stage.plan.calls[index].id);
    stage.chart.svg.focus({ preventScroll: true });
  }

  /** @param {number} index */
  #describe(index) {
    const { plan } = this.stage, known = factsOf(this.stage, index).filter(([heading]) => AT_A_GLANCE.includes(heading));
    const faults = plan.faults.filter((fault) => fault.vessels.includes(index)).slice(0, 3);
    return [plan.chart.vessels[index].name, ...known.map((pair) => pair.join(" ")), ...faults.map((fault) => `⚠ ${fault.text}`)].join("\n");
  }

  /** @param {KeyboardEvent} event */
  async #press(event) {
    const { plan, index } = this.stage, key = event.key.toLowerCase(), call = plan.calls[index];
    if (event.ctrlKey || event.metaKey || event.altKey || !plan.calls.length) return;
    if (key === "n" || key === "p" || (!call && key.startsWith("arrow"))) {
      const order = [...plan.calls.keys()].sort((a, b) => plan.chart.vessels[a].block[0] - plan.chart.vessels[b].block[0]);
      const next = call ? order.indexOf(index) + (key === "n" ? 1 : -1) : 0;
      this.#lookAt(order[(next + order.length) % order.length]);
    } else if (call && key === "l") await command("lock", { call: call.id, isLocked: !call.isLocked });
    else if (call && key === "enter") await editForm(this.stage);
  }
}
