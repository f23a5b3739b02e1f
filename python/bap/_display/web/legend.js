/** @param {string} colour */
const stroke = (colour) => `linear-gradient(transparent 40%, ${colour} 40% 60%, transparent 60%)`;

/**
 * A key for each kind of mark that the plan has.
 * @param {HTMLElement} legend @param {ChartData} data
 */
export function fillLegend(legend, data) {
  /** @param {keyof DrawnVessel} mark */
  const has = (mark) => data.vessels.some((vessel) => vessel[mark]);
  /** @type {[unknown, string, string][]} */
  const marks = [
    [true, "waiting", stroke("#c0392b")],
    [has("agreed"), "agreed window", stroke("#00796b")],
    [has("late"), "after its due time", "linear-gradient(#b00020 40%, transparent 40%)"],
    [data.closures.length, "closed", "repeating-linear-gradient(135deg, #999 0 2px, white 2px 5px)"],
    [data.bans.length, "ban", "#f6dde1"],
    [has("held"), data.holdLabel, "repeating-linear-gradient(45deg, #1f4e79 0 1px, white 1px 4px)"],
    [data.pauses.length, "work stopped", "radial-gradient(#b00020 25%, white 35%) 0 0 / 5px 5px"],
    [has("previous"), "previous berth", "repeating-linear-gradient(90deg, #5b2a9d 0 4px, white 4px 6px) center / 100% 2px no-repeat"],
    [data.ranges.length, "80% ranges of mooring and leaving (point at a vessel)", stroke("#1d2730")],
    [data.now !== null, "now", "linear-gradient(#0b6e4f, #0b6e4f) center / 2px 100% no-repeat"],
  ];
  const keys = [
    ...data.kinds.slice(0, 8),
    ...marks.filter(([applies]) => applies).map(([, name, background]) => [name, background]),
    ...data.lineKeys.map(([name, colour]) => [name, stroke(colour)]),
  ];
  legend.replaceChildren(...keys.map(([name, background]) => {
    const key = document.createElement("span"), swatch = document.createElement("i");
    swatch.style.background = background;
    key.append(swatch, name);
    return key;
  }));
}
