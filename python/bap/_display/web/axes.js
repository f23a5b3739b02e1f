// The frame of the chart: the time, the quays and berths, and the rows under them.
import { add, letterWidth, shortened } from "./svg.js";

const LONGEST_NAME = 20;

/**
 * The first of 1, 2, 5, 10, 20 and so on that is large enough.
 * @param {number} least
 */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((k) => k * power >= least) ?? 10);
}

/**
 * On a narrow screen the longer names stand inside the rows.
 * @param {ChartData} data @param {boolean} isNarrow
 */
export function marginsFor(data, isNarrow) {
  /** @type {(texts: string[]) => number} */
  const widest = (texts) => Math.max(0, ...texts.map((text) => Math.min(LONGEST_NAME, [...text].length) * letterWidth(text)));
  const berths = data.quays.filter((quay) => quay.isBerth).map((berth) => berth.name), names = [...berths, ...data.strips.map(([name]) => name)];
  if (isNarrow) return { left: Math.max(36, Math.min(64, 1.15 * widest(berths) + 8)), right: 2, top: 8, bottom: 26 };
  const remarks = data.quays.flatMap((quay) => quay.sections.flatMap((section) => section[2].split("\n")));
  return { left: Math.max(64, 1.15 * widest(names) + 12), right: widest(remarks) + 14, top: 8, bottom: 26 };
}

/**
 * Each mark's ticks, its label, and whether it begins a day.
 * @param {import("./chart.js").Chart} chart
 */
function timeMarks({ data: { time }, view, area }) {
  const wanted = ((view[1] - view[0]) * 80) / area.width;
  /** @type {[number, string, boolean][]} */
  const marks = [];
  if (!time.leads) {
    const step = time.perUnit * roundStep(wanted / time.perUnit);
    for (let k = Math.ceil(view[0] / step); k * step <= view[1]; k++) {
      marks.push([k * step, ((k * step) / time.perUnit + 0).toLocaleString("en"), false]);
    }
    return marks;
  }
  const minute = time.perUnit / 60, least = wanted / minute; // in ticks, and in minutes
  const step = [5, 15, 30, 60, 180, 360, 720].find((s) => s >= least) ?? 1440 * Math.ceil(least / 1440);
  let firstDate = "";
  time.leads.forEach(([since, lead], k, leads) => {
    const from = k ? Math.max(since, view[0]) : view[0];
    const until = Math.min(view[1], leads[k + 1]?.[0] ?? Infinity);
    for (let wall = Math.ceil((from + lead) / minute / step) * step; wall * minute - lead < until; wall += step) {
      const [weekday, day, month, year, hour] = new Date(wall * 60000).toUTCString().replace(",", "").split(" ");
      const date = step > 7 * 1440 ? `${day} ${month} ${year}` : `${weekday} ${day} ${month}`;
      firstDate ||= `${weekday} ${day}`;
      marks.push([wall * minute - lead, wall % 1440 ? hour.slice(0, 5) : date, wall % 1440 === 0]);
    }
  });
  if (marks.length && !marks.some((mark) => mark[2])) marks[0][1] = `${firstDate}, ${marks[0][1]}`;
  return marks;
}

/** @param {import("./chart.js").Chart} chart */
export function drawTime(chart) {
  const { svg, area } = chart, foot = area.y + area.height;
  for (const [ticks, label, isDay] of timeMarks(chart)) {
    const x = chart.x(ticks), half = 3.3 * label.length;
    add(svg, "line", { class: isDay ? "grid day" : "grid", x1: x, x2: x, y1: area.y, y2: foot + 4 });
    const centre = Math.max(half, Math.min(x, svg.clientWidth - half));
    if (Math.abs(centre - x) < 14) add(svg, "text", { class: isDay ? "strong" : "", x: centre, y: foot + 17, "text-anchor": "middle" }, label);
  }
}

/**
 * `front` takes what must stay above the vessels.
 * @param {import("./chart.js").Chart} chart @param {Element} front
 */
export function drawRows(chart, front) {
  const { svg, area, data, isNarrow } = chart;
  /** @type {(level: number, text: string | number, kind?: string) => void} */
  const mark = (level, text, kind = "") => void add(svg, "text", { class: kind, x: area.x - 5, y: chart.y(level) + 4, "text-anchor": "end" }, text);
  /** @type {(low: number, high: number, name: string, isQuay?: boolean) => void} */
  const nameRow = (low, high, name, isQuay = false) => {
    if (isNarrow && (isQuay || 1.15 * [...name].length * letterWidth(name) > area.x - 7)) add(front, "text", { class: "strong inside", x: area.x + 3, y: chart.y(high) + 10 }, shortened(name, LONGEST_NAME));
    else mark((low + high) / 2, shortened(name, LONGEST_NAME), "strong");
  };
  /** @type {(low: number, high: number, remark: string) => void} */
  const row = (low, high, remark) => {
    const top = chart.y(high), height = chart.y(low) - top;
    add(svg, "rect", { class: "row", x: area.x, y: top, width: area.width, height });
    if (isNarrow || !remark || height < 10) return;
    (height < 24 ? [remark.replace("\n", ", ")] : remark.split("\n")).forEach((line, k, all) =>
      add(svg, "text", { class: "faint", x: area.x + area.width + 6, y: top + height / 2 + 10 + 12 * k - 6 * all.length }, shortened(line, LONGEST_NAME)));
  };

  const step = roundStep((26 * (data.top - data.bottom)) / area.height);
  for (const { name, offset, sections, isBerth } of data.quays) {
    for (const [from, to, remark] of sections) row(from + offset, to + offset, remark);
    const low = sections[0][0], high = sections[sections.length - 1][1];
    if (isBerth || (isNarrow && data.quays.length > 1)) nameRow(low + offset, high + offset, name, !isBerth);
    if (isBerth) continue;
    for (let k = Math.ceil(low / step); k * step <= high; k++) {
      const y = chart.y(k * step + offset);
      add(svg, "line", { class: "grid distance", x1: area.x - 3, x2: area.x + area.width, y1: y, y2: y });
      mark(k * step + offset, +(k * step).toFixed(4));
    }
    if (isNarrow || data.quays.length === 1) continue;
    const transform = `translate(${area.x - 48} ${chart.y((low + high) / 2 + offset)}) rotate(-90)`;
    add(svg, "text", { class: "strong", transform, "text-anchor": "middle" }, shortened(name, LONGEST_NAME));
  }
  for (const [name, low, high] of data.strips) {
    row(low, high, "");
    nameRow(low, high, name);
  }
  for (const [level, text] of data.marks) mark(level, text, "faint");
}
