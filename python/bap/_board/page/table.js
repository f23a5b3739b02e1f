// The plan as a table, in order of mooring. A row leads to its ship on the chart.
import { button, fill, make } from "./dom.js";
import { byId } from "./svg.js";

/** @param {import("./stage.js").Stage} stage @param {(index: number) => void} lookAt */
export function showTable({ plan, risk, index: chosen }, lookAt) {
  const [names, ...columns] = [...plan.columns, ...(risk?.columns ?? [])], broken = new Set(plan.faults.flatMap((fault) => fault.vessels));
  const order = [...plan.calls.keys()].sort((a, b) => plan.chart.vessels[a].block[0] - plan.chart.vessels[b].block[0]);
  /** @type {(tag: "th" | "td", column: Column, text: string) => Node} */
  const cell = (tag, { isFigure }, text) => make(tag, { className: isFigure ? "figure" : "" }, text);
  const rows = order.map((i) => make("tr", { className: broken.has(i) ? "faulty" : i === chosen ? "current" : plan.calls[i].isChanged ? "changed" : "" },
    make("td", {}, button(names.cells[i], () => lookAt(i), { className: "link" }), plan.calls[i].isLocked && make("small", {}, "locked")),
    ...columns.map((column) => cell("td", column, column.cells[i]))));
  const headings = make("tr", {}, ...[names, ...columns].map((column) => cell("th", column, column.heading)));
  fill(byId("table"), make("table", {}, make("thead", {}, headings), make("tbody", {}, ...rows)));
}
