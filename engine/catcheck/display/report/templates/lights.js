"use strict";
const table = document.querySelector("#lights table");
const body = table.tBodies[0];
const rows = Array.from(body.rows);
const headings = Array.from(table.tHead.rows[0].cells);
const filter = document.getElementById("filter");
const failingOnly = document.getElementById("failing-only");
const failingColumn = headings.findIndex((cell) => cell.firstChild.dataset.key === "matrices_failed");
const names = new Intl.Collator("en", { numeric: true });

function applyFilter() {
  const wanted = filter.value.toLowerCase();
  for (const row of rows) {
    const matches = row.cells[0].dataset.value.toLowerCase().includes(wanted);
    const fails = Number(row.cells[failingColumn].dataset.value) > 0;
    row.hidden = !matches || (failingOnly.checked && !fails);
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = `${shown} of ${rows.length} shown`;
}

function sortBy(column) {
  const sign = headings[column].getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headings.forEach((cell) => cell.removeAttribute("aria-sort"));
  headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const isText = headings[column].classList.contains("words");
  const compare = isText ? names.compare : (a, b) => Number(a) - Number(b);
  const keyed = rows.map((row) => [row.cells[column].dataset.value, row]);
  // Empty cells go last in either direction.
  keyed.sort(([a], [b]) => (a && b ? sign * compare(a, b) : !a - !b));
  body.replaceChildren();
  keyed.forEach(([, row]) => body.append(row));
}

headings.forEach((cell, column) => cell.addEventListener("click", () => sortBy(column)));
filter.addEventListener("input", applyFilter);
failingOnly.addEventListener("change", applyFilter);
applyFilter();
