// The report's page: the chart, tied to the tables under it, and its sheets for printing.
import { Chart, leastHeight } from "./chart.js";
import { navigate } from "./navigation.js";
import { byId } from "./svg.js";

// A4 on its side, within the margins. The first chart shares its sheet with the title and the legend.
const PAPER = { width: 1046, height: 690, firstHeight: 620 };
const TOLD_FIRST = ["Vessel", "Kind", "Quay", "From", "To", "Arrives", "Moors", "Leaves"];

const chart = new Chart(JSON.parse(byId("data").textContent ?? ""));
chart.svg.style.height = `${Math.max(chart.isNarrow ? 480 : 560, 1.25 * leastHeight(chart.data))}px`;

/**
 * From its rows of the tables.
 * @param {number} index
 */
function describe(index) {
  /** @type {(table: string, prefix: string) => [string, string][]} */
  const entries = (table, prefix) => [...document.querySelectorAll(`#${table} th`)].map((heading, k) =>
    [heading.textContent ?? "", byId(`${prefix}-${index}`).children[k].textContent ?? ""]);
  const row = new Map([...entries("plan", "call"), ...entries("risk", "risk")]);
  const place = [row.get("Quay"), row.get("From") && `${row.get("From")} to ${row.get("To")}`].filter(Boolean).join(" ");
  const others = [...row].map(([heading, text]) =>
    TOLD_FIRST.includes(heading) ? "" : text ? `${heading} ${text}` : heading === "Waits" ? "No waiting" : "");
  const times = TOLD_FIRST.slice(-3).map((heading) => `${heading} ${row.get(heading)}`);
  return [row.get("Vessel"), row.get("Kind"), place, ...times, ...others].filter(Boolean).join("\n");
}

byId("plan").onclick = (event) => {
  const row = /** @type {Element} */ (event.target).closest("tbody tr");
  if (!row) return;
  chart.chosen = Number(row.id.slice("call-".length));
  const [start, end] = chart.data.vessels[chart.chosen].block, around = chart.isNarrow ? 2 : 5;
  chart.show(start - around * (end - start), (2 * around + 1) * (end - start));
  chart.svg.scrollIntoView({ block: "center" });
};

// Paper cannot zoom, so it gets the whole plan, and then a long one again in parts.
addEventListener("beforeprint", () => {
  const { svg, view } = chart, style = svg.style.cssText;
  byId("sheets").replaceChildren(...[chart.whole, ...chart.data.sheets].map((period, k) => {
    const height = Math.max(leastHeight(chart.data), k ? PAPER.height : PAPER.firstHeight);
    Object.assign(svg.style, { display: "block", width: `${PAPER.width}px`, height: `${height}px` });
    chart.view = period;
    chart.draw();
    const copy = /** @type {Element} */ (svg.cloneNode(true));
    for (const name of ["id", "style"]) copy.removeAttribute(name);
    copy.setAttribute("viewBox", `0 0 ${PAPER.width} ${height}`);
    return copy;
  }));
  [chart.view, svg.style.cssText] = [view, style];
});
addEventListener("afterprint", () => {
  byId("sheets").replaceChildren();
  chart.draw();
});

navigate(chart, describe);
chart.draw();
