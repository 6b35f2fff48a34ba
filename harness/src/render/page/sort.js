// @ts-check
// Sorts a table by the column whose heading is clicked.
"use strict";

/** @type {Record<string, number>} */
const UNITS = { ps: 1e-12, ns: 1e-9, us: 1e-6, "µs": 1e-6, ms: 1e-3, k: 1e3, M: 1e6, G: 1e9, T: 1e12 };

/**
 * The number at the start of a cell, in its base unit, or NaN.
 * @param {string} text
 * @returns {number}
 */
function quantity(text) {
  const unit = /^[\d.]+ ?([pnuµm]s|[kMGT])/.exec(text);
  return parseFloat(text) * (unit ? UNITS[unit[1]] : 1);
}

/**
 * Empty cells go last in either direction.
 * @param {string} a
 * @param {string} b
 * @param {number} direction
 * @returns {number}
 */
function compare(a, b, direction) {
  if (a === "" || b === "") {
    return Number(a === "") - Number(b === "");
  }
  return direction * (quantity(a) - quantity(b) || a.localeCompare(b));
}

document.querySelectorAll("thead tr:last-child th").forEach((heading) => {
  heading.addEventListener("click", () => {
    const table = /** @type {HTMLTableElement} */ (heading.closest("table"));
    const body = table.tBodies[0];
    const direction = heading.ariaSort === "ascending" ? -1 : 1;
    table.querySelectorAll("th").forEach((th) => (th.ariaSort = null));
    heading.ariaSort = direction > 0 ? "ascending" : "descending";
    /** @type {(row: HTMLTableRowElement) => string} */
    const text = (row) => row.cells[/** @type {HTMLTableCellElement} */ (heading).cellIndex].textContent || "";
    const rows = Array.from(body.rows);
    body.replaceChildren(...rows.sort((a, b) => compare(text(a), text(b), direction)));
  });
});
