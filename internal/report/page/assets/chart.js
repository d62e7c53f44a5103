// What both charts share: units, scales and axes.

const byID = (id) => document.getElementById(id);

function scaled(value, units, show) {
  let i = 0;
  for (; i < units.length - 1 && Math.abs(value) >= 999.95; i++) value /= 1000;
  return `${show(value, i)} ${units[i]}`;
}

const byteUnits = ["B", "kB", "MB", "GB", "TB"];
const timeUnits = ["ns", "µs", "ms", "s"];
const bytes = (n) => scaled(n, byteUnits, (v, unit) => v.toFixed(unit ? 1 : 0));
const duration = (ns) => scaled(ns, timeUnits, (v, unit) => v.toFixed([0, 1, 1, 2][unit]));
const tickIn = (units) => (n) => scaled(n, units, (v) => +v.toPrecision(6));

// roundValues returns about so many round values from low to high.
function roundValues(low, high, count) {
  const rough = Math.max(1, (high - low) / count);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((m) => m * power >= rough * 0.75);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

// A scale has at, which maps a value to pixels, and ticks.
function linearScale(low, high, from, to, count) {
  return { at: (v) => from + ((to - from) * (v - low)) / (high - low), ticks: roundValues(low, high, count) };
}

function logScale(low, high, from, to, count) {
  const decades = Math.log10(high / low);
  const multiples = 3 * decades <= count ? [1, 2, 5] : 2 * decades <= count || decades < 2 ? [1, 3] : [1];
  const ticks = [];
  for (let power = 1; power <= high; power *= 10 ** Math.ceil(decades / count)) {
    ticks.push(...multiples.map((m) => m * power).filter((v) => low <= v && v <= high));
  }
  const at = (v) => from + ((to - from) * Math.log10(Math.max(v, low) / low)) / decades;
  return { at, ticks: decades < 1 ? roundValues(low, high, count / 2) : ticks };
}

// A Chart is an svg element, emptied, with the edges of its plot in pixels.
class Chart {
  constructor(svg) {
    svg.replaceChildren();
    Object.assign(this, { svg, left: 58, right: svg.clientWidth - 14, top: 22, bottom: svg.clientHeight - 36 });
  }

  add(name, attributes, text = "") {
    const element = document.createElementNS(this.svg.namespaceURI, name);
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    element.textContent = text;
    return this.svg.appendChild(element);
  }

  // verticalAxis draws an axis from 0 to just above high, and returns its scale.
  verticalAxis(high, units, title) {
    const scale = linearScale(0, Math.max(1, high) * 1.05, this.bottom, this.top, 4);
    for (const tick of scale.ticks) {
      const y = scale.at(tick);
      this.add("line", { class: "grid", x1: this.left, x2: this.right, y1: y, y2: y });
      this.add("text", { x: this.left - 6, y: y + 4, "text-anchor": "end" }, tick ? tickIn(units)(tick) : "0");
    }
    this.add("text", { x: 0, y: 10 }, title);
    return scale;
  }

  below(x, row, text, anchor = "middle") {
    this.add("text", { x, y: this.bottom + 15 * row, "text-anchor": anchor }, text);
  }

  // mark draws a diamond, with its label on the side that has more room.
  mark(x, y, label, rise = -4) {
    const side = x > (this.left + this.right) / 2 ? -1 : 1;
    this.add("path", { class: "mark", d: `M${x},${y - 6}l6,6l-6,6l-6,-6z` });
    this.add("text", { class: "mark", x: x + 10 * side, y: y + rise, "text-anchor": side > 0 ? "start" : "end" }, label);
  }
}

// keepDrawn calls draw now, and whenever the window's size changes.
function keepDrawn(draw) {
  draw();
  addEventListener("resize", draw);
}

