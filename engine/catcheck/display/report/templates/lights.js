"use strict";
const table = document.getElementById("lights");
const body = table.tBodies[0];
const rows = Array.from(body.rows);
const headings = Array.from(table.tHead.rows[0].cells);
const filter = document.getElementById("filter");
const failingOnly = document.getElementById("failing-only");
const failingColumn = headings.findIndex((cell) => cell.textContent === "matrices that fail");
const names = new Intl.Collator("en", { numeric: true });
const number = (text) => parseFloat(text.replaceAll(",", ""));

function applyFilter() {
  const wanted = filter.value.toLowerCase();
  for (const row of rows) {
    const matches = row.cells[0].textContent.toLowerCase().includes(wanted);
    const fails = number(row.cells[failingColumn].textContent) > 0;
    row.hidden = !matches || (failingOnly.checked && !fails);
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.getElementById("shown").textContent = `${shown} of ${rows.length} shown`;
}

function sortBy(column) {
  const sign = headings[column].getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headings.forEach((cell) => cell.removeAttribute("aria-sort"));
  headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const isText = column === 0 || column === headings.length - 1;
  const compare = isText ? names.compare : (a, b) => number(a) - number(b);
  const keyed = rows.map((row) => [row.cells[column].textContent, row]);
  // Empty cells go last in either direction.
  keyed.sort(([a], [b]) => (a && b ? sign * compare(a, b) : !a - !b));
  body.replaceChildren();
  keyed.forEach(([, row]) => body.append(row));
}

headings.forEach((cell, column) => cell.addEventListener("click", () => sortBy(column)));
filter.addEventListener("input", applyFilter);
failingOnly.addEventListener("change", applyFilter);
applyFilter();
