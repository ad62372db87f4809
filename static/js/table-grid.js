// Moving about the table, which is one tab stop, and selecting its rows.
import { unfold, unfoldAgain } from "./table-folds.js";
import { grid, sheet } from "./table-page.js";

const PAGE = 15;
const STEPS = { ArrowUp: -1, ArrowDown: 1, PageUp: -PAGE, PageDown: PAGE };
const selected = new Set();
let rows = [];
let current = null;
let anchor = null;
let place = null;

const targetsOf = (row) => row.dataset.row?.split(",") ?? [];
const boxOf = (row) => row.cells[0].querySelector("input");
// Beside codes, a default reaches beyond the rows shown, so it has no box.
const selectable = () => rows.slice(1).filter(boxOf);

export const selectedRows = () => selectable().filter((row) => selected.has(row.dataset.row));
export const columnOf = (cell) => grid.tHead.rows[0].cells[cell.cellIndex];
export const currentCell = () => current;

export function focusCell(cell, options) {
  if (!cell) return;
  unfold(cell.parentElement);
  if (current !== cell) current?.removeAttribute("tabindex");
  current = cell;
  cell.tabIndex = 0;
  if (options?.silently) return;
  cell.focus({ preventScroll: true });
  if (!options?.stay) cell.scrollIntoView({ block: "nearest", inline: "nearest" });
}

// The row that holds a target now, or else another of its determinant.
export function findRow(target) {
  const stem = (key) => key.replace(/(?<=^\d+[A-O]\d\d).$/, "");
  return (
    rows.find((row) => targetsOf(row).includes(target)) ??
    rows.find((row) => targetsOf(row).some((key) => stem(key) === stem(target)))
  );
}

export function select(chosen, on) {
  for (const row of chosen.filter((each) => each !== rows[0] && boxOf(each))) {
    if (on) {
      unfold(row);
      selected.add(row.dataset.row);
    } else {
      selected.delete(row.dataset.row);
    }
    row.ariaSelected = on ? "true" : null;
    boxOf(row).checked = on;
  }
  const count = selected.size;
  document.getElementById("selection").hidden = !count;
  document.getElementById("selected").textContent =
    `${count.toLocaleString("en")} ${count === 1 ? "row" : "rows"} selected`;
  const all = boxOf(rows[0]);
  if (all) {
    all.checked = count > 0 && count === selectable().length;
    all.indeterminate = count > 0 && !all.checked;
  }
}

export const selectAll = (on) => select(on ? selectable() : selectedRows(), on);

function toggle(row, extending) {
  if (row === rows[0]) return selectAll(selected.size < selectable().length);
  const from = extending ? rows.indexOf(anchor) : -1;
  const to = rows.indexOf(row);
  if (from < 0) select([row], !selected.has(row.dataset.row));
  else select(rows.slice(Math.min(from, to), Math.max(from, to) + 1), true);
  anchor = row;
}

function activate(cell) {
  const control = cell.querySelector("th > a, th > button");
  if (control) control.click();
  else if (columnOf(cell).dataset.responder && cell.parentElement !== rows[0]) {
    grid.dispatchEvent(new CustomEvent("table:open", { detail: cell }));
  }
}

grid.addEventListener("click", (event) => {
  const cell = event.target.closest("td, th");
  const row = cell?.parentElement;
  if (!rows.includes(row) || event.target.closest("th > a, th > button")) return;
  const from = current?.parentElement;
  focusCell(cell, { stay: true });
  if (event.shiftKey && !rows.includes(anchor)) anchor = from;
  if (event.target.matches("input") || event.shiftKey || event.ctrlKey || event.metaKey) {
    toggle(row, event.shiftKey);
  } else if (cell.cellIndex === 0) {
    toggle(row, false);
  } else {
    // A note's number leads to the footnote only where there is no script to show it here.
    event.preventDefault();
    anchor = row;
    activate(cell);
  }
});
// Otherwise a shift-click also selects all the text in between.
grid.addEventListener("mousedown", (event) => event.shiftKey && event.preventDefault());

grid.addEventListener("keydown", (event) => {
  const cell = event.target.closest("td, th");
  const row = cell.parentElement;
  const command = event.ctrlKey || event.metaKey;
  if (event.altKey || !rows.includes(row)) return;
  const move = (index, column = cell.cellIndex) => {
    const to = rows[Math.max(0, Math.min(rows.length - 1, index))];
    focusCell(to.cells[Math.max(0, Math.min(to.cells.length - 1, column))]);
    return to;
  };
  const index = rows.indexOf(row);
  if (event.key in STEPS) {
    const to = rows.indexOf(move(index + STEPS[event.key]));
    if (event.shiftKey) select(rows.slice(Math.min(index, to), Math.max(index, to) + 1), true);
  } else if (event.key === "ArrowLeft") move(index, cell.cellIndex - 1);
  else if (event.key === "ArrowRight") move(index, cell.cellIndex + 1);
  else if (event.key === "Home" && command) move(1);
  else if (event.key === "Home") move(index, 0);
  else if (event.key === "End" && command) move(Infinity);
  else if (event.key === "End") move(index, Infinity);
  else if (event.key === "Enter" || event.key === "F2") activate(cell);
  else if (event.key === " ") toggle(row, event.shiftKey);
  else if (event.key === "Escape") selectAll(false);
  else if (event.key === "a" && command && boxOf(rows[0])) selectAll(true);
  else return;
  event.preventDefault();
});

grid.addEventListener("click", ({ target }) => {
  const fold = target.closest(".fold");
  if (fold) focusCell(fold.nextElementSibling.cells[0], { stay: true });
});

document.getElementById("clear-selection").addEventListener("click", () => {
  selectAll(false);
  focusCell(current, { stay: true });
});

grid.addEventListener("table:replacing", () => {
  const row = current?.parentElement;
  place = row && {
    target: targetsOf(row)[0],
    index: rows.indexOf(row),
    column: current.cellIndex,
    focused: grid.contains(document.activeElement),
  };
});

// Return the cell that was being worked on, or else the first that can be edited.
function cellToResume() {
  if (!place) {
    const column = grid.tHead.querySelector("[data-set]")?.parentElement.cellIndex ?? 0;
    return (rows[1] ?? rows[0]).cells[column];
  }
  const same = place.target && findRow(place.target);
  const row = same || rows[place.index] || rows.at(-1);
  return row.cells[place.column] ?? row.cells[0];
}

function takeStock() {
  rows = [grid.tHead.rows[0], ...grid.querySelectorAll("tr[data-row]")];
  unfoldAgain();
  focusCell(cellToResume(), { silently: !place?.focused, stay: true });
  // What a filter hides is no longer selected: an edit reaches only rows that can be seen.
  const still = selectedRows();
  selected.clear();
  select(still, true);
}
grid.addEventListener("table:replaced", takeStock);
takeStock();

// Headings and the code column cover the box's edges, and a focused cell must clear them.
new ResizeObserver(() => {
  const corner = grid.tHead.rows[0].cells[0].getBoundingClientRect();
  sheet.style.setProperty("--head", `${Math.floor(corner.height)}px`);
  sheet.style.scrollPaddingLeft = `${corner.width}px`;
}).observe(grid);
