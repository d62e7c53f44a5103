// Zooming in a flame graph: the chosen box, and those above it, take the whole width.

for (const graph of document.querySelectorAll("#flames > .flame")) {
  graph.addEventListener("click", (event) => {
    if (event.target.tagName !== "BUTTON") return;
    for (const box of graph.querySelectorAll(".flame")) box.classList.toggle("zoomed", box.contains(event.target));
  });
}
