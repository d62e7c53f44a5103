// Sorting and filtering the table of sites.

function sortSites(heading) {
  const body = document.querySelector("#sites tbody");
  const sign = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.ariaSort = null;
  heading.ariaSort = sign > 0 ? "ascending" : "descending";

  const words = new Intl.Collator("en", { numeric: true });
  const compare = (a, b) => (a.dataset.value ? a.dataset.value - b.dataset.value : words.compare(a.textContent, b.textContent));
  const column = heading.cellIndex;
  body.append(...[...body.rows].sort((a, b) => sign * compare(a.cells[column], b.cells[column])));
}

function filterSites() {
  const wanted = byID("filter").value.trim().toLowerCase();
  const rows = [...document.querySelectorAll("#sites tbody tr")];
  for (const row of rows) row.hidden = !row.textContent.toLowerCase().includes(wanted);
  byID("shown").textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
}

if (byID("filter")) {
  for (const heading of document.querySelectorAll("#sites th")) heading.addEventListener("click", () => sortSites(heading));
  byID("filter").addEventListener("input", filterSites);
  filterSites();
}
