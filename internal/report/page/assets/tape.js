// The tape's size over a round trip.

function drawTimeline() {
  const chart = new Chart(byID("timeline"));
  const peak = Math.max(...data.sizes);
  const y = chart.verticalAxis(peak, byteUnits, "tape size");
  const x = (share) => chart.left + share * (chart.right - chart.left);
  const middle = (part) => x((part + 0.5) / data.sizes.length);

  const outline = data.sizes.map((size, part) => `L${middle(part).toFixed(1)},${y.at(size).toFixed(1)}`);
  chart.add("path", { class: "area", d: `M${chart.left},${chart.bottom}${outline.join("")}L${chart.right},${chart.bottom}z` });
  chart.add("line", { class: "turn", x1: x(data.turn), x2: x(data.turn), y1: chart.top, y2: chart.bottom + 4 });
  chart.below(x(data.turn), 1, "turn");
  chart.below(x(data.turn / 2), 2, "forward sweep");
  chart.below(x((1 + data.turn) / 2), 2, "backward sweep");
  chart.mark(middle(data.sizes.indexOf(peak)), y.at(peak), `peak ${bytes(peak)}`);
}

if (byID("timeline") && data.sizes) keepDrawn(drawTimeline);

