// What stands in the chart's frame: the vessels, what keeps them away, and the strips' contents.
import { add, addName } from "./svg.js";

/** @param {import("./chart.js").Chart} chart @param {Element} layer */
export function drawStrips(chart, layer) {
  const { data, view } = chart;
  /** @param {Points} points */
  const path = (points) => points.map(([ticks, level]) => `${chart.x(ticks)},${chart.y(level)}`).join(" ");
  for (const [block, text, fill] of data.shades) chart.addBlock(layer, block, { class: "shade", fill, stroke: fill, "data-text": text });
  for (const [block, name] of data.labels) if (chart.shows(block)) addName(layer, chart.box(block), name);
  for (const [name, all, floor, colour] of data.curves) {
    const shown = all.filter((_, k) => (all[k + 1]?.[0] ?? Infinity) >= view[0] && (all[k - 1]?.[0] ?? -Infinity) <= view[1]);
    if (!shown.length) continue;
    add(layer, "polygon", { fill: colour, opacity: 0.2, points: path([[shown[0][0], floor], ...shown, [shown[shown.length - 1][0], floor]]) });
    add(layer, "polyline", { class: name, fill: "none", stroke: colour, points: path(shown) });
  }
  for (const [all, stroke, text] of data.lines) {
    if (chart.shows([all[0][0], all[all.length - 1][0]])) add(layer, "polyline", { class: "line", stroke, "data-text": text, points: path(all) });
  }
}

/**
 * Returns how many are in view.
 * @param {import("./chart.js").Chart} chart @param {Element} layer
 */
export function drawVessels(chart, layer) {
  const { data } = chart;
  const [bans, boxes, lines, names, ranges] = [0, 1, 2, 3, 4].map(() => add(layer, "g", {}));
  for (const [block, text] of data.bans) chart.addBlock(bans, block, { class: "ban", "data-text": text });
  data.closures.forEach(([block, text], k) =>
    chart.addBlock(lines, block, { class: "closure", fill: "url(#hatch)", "data-text": text, "data-closure": k }));
  let shown = 0;
  data.vessels.forEach((vessel, i) => {
    const { block, held, late, colour } = vessel, [start, end, low, high] = block;
    drawCourse(chart, lines, vessel);
    if (!chart.shows([Math.min(vessel.arrival, start), end])) return;
    shown++;
    add(boxes, "rect", { ...chart.box(block), rx: 2, fill: colour, class: i === chart.chosen ? "vessel chosen" : "vessel", "data-call": i });
    if (held) chart.addBlock(boxes, held, { class: "hold", fill: "url(#held)" });
    if (late) chart.addBlock(boxes, [late[0][0], end, high - 0.1 * (high - low), high], { class: "late" });
    const working = chart.box([start, held?.[0] ?? end, low, high]);
    addName(add(names, "g", { class: "name", stroke: colour }), working, vessel.name, vessel.cranes, late?.[1]);
    // Only the vessel that is pointed at shows its ranges, since all at once would hide the plan.
    for (const k of data.ranges.length ? [0, 2] : []) {
      const level = low + (k ? 0.3 : 0.7) * (high - low), { x, y, width } = chart.box([data.ranges[i][k], data.ranges[i][k + 1], level, level]);
      add(ranges, "path", { class: i === chart.chosen ? "range shown" : "range", "data-of": i, d: `M${x},${y - 5}v10v-5h${width}v-5v10` });
    }
  });
  for (const pause of data.pauses) chart.addBlock(boxes, pause, { class: "pause", fill: "url(#paused)" });
  if (data.now !== null) {
    add(lines, "line", { class: "now", x1: chart.x(data.now), x2: chart.x(data.now), y1: chart.area.y, y2: chart.y(data.bottom) });
  }
  return shown;
}

/**
 * Its waiting, its agreed window and its previous berth.
 * @param {import("./chart.js").Chart} chart @param {Element} layer @param {DrawnVessel} vessel
 */
function drawCourse(chart, layer, { block: [start, end, low, high], arrival, agreed, previous }) {
  if (arrival < start && chart.shows([arrival, start])) {
    const y = chart.y(low + 0.12 * (high - low));
    add(layer, "line", { class: "waiting", x1: chart.x(arrival), x2: chart.x(start), y1: y, y2: y });
    add(layer, "circle", { class: "waiting", cx: chart.x(arrival), cy: y, r: 2 });
  }
  if (agreed && chart.shows(agreed)) {
    const drop = Math.min(8, (chart.y(low) - chart.y(high)) / 3), top = chart.y(high) - 2;
    add(layer, "path", { class: "agreed", d: `M${chart.x(agreed[0])},${top + drop}V${top}H${chart.x(agreed[1])}v${drop}` });
  }
  if (previous && chart.shows([Math.min(start, previous[0]), Math.max(end, previous[1])])) {
    chart.addBlock(layer, previous, { class: "previous" });
    add(layer, "line", { class: "move", x1: chart.x(previous[0]), y1: chart.y(previous[3]), x2: chart.x(start), y2: chart.y(high) });
    add(layer, "circle", { class: "move", cx: chart.x(start), cy: chart.y(high), r: 2.5 });
  }
}
