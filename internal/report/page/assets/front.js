// The front, and the command for a point or a budget.

// parseBudget reads what adprof tune --budget does, or returns NaN. Floats would round some budgets down by a byte.
function parseBudget(text) {
  const match = /^(?=\.?\d)(\d*)\.?(\d*)\s*(?:(x)|(?:([kmgtp])(i?))?b?)$/.exec(text.trim().toLowerCase());
  if (!match) return NaN;
  const [, whole, fraction, relative, prefix, binary] = match;
  const unit = relative ? BigInt(data.profiled.peak) : (binary ? 1024n : 1000n) ** BigInt(prefix ? "kmgtp".indexOf(prefix) + 1 : 0);
  const budget = (BigInt(whole + fraction) * unit) / 10n ** BigInt(fraction.length);
  return budget < 2n ** 63n ? Number(budget) : NaN;
}

function relativeTo(value, profiled) {
  if (value === profiled || !profiled) return "";
  const ratio = value / profiled;
  return ratio >= 2 ? ` (${ratio.toFixed(1)}×)` : ` (${ratio > 1 ? "+" : "−"}${Math.abs(100 * ratio - 100).toFixed(1)}%)`;
}

function describe(point) {
  const peak = (data.coarse ? "at most " : "") + bytes(point.peak) + relativeTo(point.peak, data.profiled.peak);
  const proof = point.gap ? ` That is within ${Math.ceil(point.gap * 1e4) / 100}% of optimal.` : "";
  const sure = Math.abs(point.time - data.profiled.time) > (point.error ?? 0);
  const time = duration(point.time) + (point.error ? ` ± ${duration(point.error)}` : "") + (sure ? relativeTo(point.time, data.profiled.time) : "");
  const process = point.process ? ` The process will hold up to about ${bytes(point.process)}.` : "";
  return `Peak ${peak}, predicted time ${time}.${proof}${process}`;
}

function listChanges(point) {
  const bits = atob(point.inhibit ?? "");
  const inhibited = data.ids.filter((_, i) => (bits.charCodeAt(i >> 3) >> (i & 7)) & 1).sort();
  const loops = point.loops ?? [];
  byID("count").textContent =
    `It inhibits ${inhibited.length || "no"} site${inhibited.length > 1 ? "s" : ""}` + (loops.length ? `, and shapes ${loops.length} loop${loops.length > 1 ? "s" : ""}` : "");
  byID("changes").replaceChildren(...[...loops, ...inhibited].map((textContent) => Object.assign(document.createElement("li"), { textContent })));
}

class Front {
  constructor(svg) {
    this.svg = svg;
    this.budget = byID("budget");
    this.budget.addEventListener("input", () => this.update());
    svg.addEventListener("click", (event) => this.choose(this.nearest(event)));
    svg.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (step) this.choose(this.chosen + step);
    });
    byID("copy").addEventListener("click", () => {
      getSelection().selectAllChildren(byID("command"));
      navigator.clipboard?.writeText(byID("command").textContent).catch(() => {}); // It is still selected.
    });
    this.budget.value = data.front[0].peak <= data.profiled.peak ? "1x" : `${data.front[0].peak}B`;
    keepDrawn(() => this.update());
  }

  choose(index) {
    if (!data.front[index]) return;
    this.budget.value = `${data.front[index].peak}B`;
    this.update();
  }

  nearest(event) {
    const box = this.svg.getBoundingClientRect();
    const distances = this.places.map(([x, y]) => Math.hypot(box.left + x - event.clientX, box.top + y - event.clientY));
    return distances.reduce((best, d, i) => (d < distances[best] ? i : best), 0);
  }

  update() {
    const budget = parseBudget(this.budget.value);
    this.chosen = data.front.findLastIndex((p) => p.peak <= budget);
    const point = data.front[this.chosen];
    byID("choice").hidden = !point;
    if (point) {
      byID("verdict").textContent = describe(point);
      byID("command").textContent = `adprof tune --budget ${this.budget.value.replace(/\s/g, "")}${data.profiles}`;
      listChanges(point);
    } else if (Number.isNaN(budget)) {
      byID("verdict").textContent = "Write a size such as 200MB or 1.5GiB, or a multiple of the profiled peak such as 1.5x.";
    } else {
      byID("verdict").textContent = `No point fits. The least peak is ${bytes(data.front[0].peak)} (${data.front[0].peak} bytes).`;
    }
    this.draw();
  }

  draw() {
    const chart = new Chart(this.svg);
    const all = [...data.front, data.profiled, data.current ?? data.profiled];
    const most = (value) => all.reduce((m, p) => Math.max(m, value(p)), -Infinity);
    // With very few snapshots a loop is hundreds of times slower, which would flatten the rest. Such points sit on the top edge.
    const ceiling = Math.min(most((p) => p.time), 3 * Math.max(data.profiled.time, data.current?.time ?? 0, data.front.at(-1).time));
    const y = chart.verticalAxis(ceiling, timeUnits, "run time");
    const height = (time) => Math.max(chart.top, y.at(Math.max(0, time)));
    const x = this.peakAxis(chart, -most((p) => -p.peak), most((p) => p.peak));
    this.places = data.front.map((p) => [x.at(p.peak), height(p.time)]);

    const steps = this.places.map(([cx, cy], i) => (i ? `H${cx}V${cy}` : `M${cx},${cy}`));
    chart.add("path", { class: "curve", d: `${steps.join("")}H${chart.right}` });
    data.front.forEach((p, i) => {
      if (p.error) chart.add("path", { class: "error", d: `M${this.places[i][0]},${height(p.time - p.error)}V${height(p.time + p.error)}` });
    });
    const r = this.places.length > 100 ? 1.5 : 3;
    for (const [cx, cy] of this.places) chart.add("circle", { class: "point", cx, cy, r });
    chart.mark(x.at(data.profiled.peak), y.at(data.profiled.time), data.current ? "profiled" : "current, as profiled");
    if (data.current) chart.mark(x.at(data.current.peak), y.at(data.current.time), "current", 18);
    if (this.chosen >= 0) chart.add("circle", { class: "chosen", cx: this.places[this.chosen][0], cy: this.places[this.chosen][1], r: 7 });
  }

  peakAxis(chart, low, high) {
    const count = Math.max(2, (chart.right - chart.left) / 80);
    const scale = logScale(Math.max(1, low) / 1.15, Math.max(1, high) * 1.15, chart.left, chart.right - 12, count);
    for (const tick of scale.ticks) {
      chart.add("line", { class: "grid", x1: scale.at(tick), x2: scale.at(tick), y1: chart.top, y2: chart.bottom });
      chart.below(scale.at(tick), 1, tickIn(byteUnits)(tick));
    }
    chart.below(chart.right, 2, "peak tape (log scale)", "end");
    return scale;
  }
}

if (byID("front")) new Front(byID("front"));

