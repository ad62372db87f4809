// The box that opens on a cell, and the saving and undoing of edits.
import { columnOf, currentCell, findRow, focusCell, selectAll, selectedRows } from "./table-grid.js";
import { Refusal, grid, post, refresh, setParameters, sheet } from "./table-page.js";

const OUT_OF_DATE = 409;
const dialog = document.getElementById("editor");
const toast = document.getElementById("toast");
const takeBack = document.getElementById("take-back");
// The way back from each edit made in this tab, the latest last.
const waysBack = [];
let editing = null;
let busy = false;
let toastTimer;

function say(text, undoable = false) {
  toast.textContent = text;
  takeBack.hidden = !undoable;
  clearTimeout(toastTimer);
  if (text) toastTimer = setTimeout(() => say(""), 6000 + 40 * text.length);
}

function report(error) {
  if (!(error instanceof Refusal)) throw error;
  if (!dialog.open) return showError(error.message);
  Object.assign(document.getElementById("editor-error"), { textContent: error.message, hidden: false });
  dialog.scrollTop = 0;
  position();
}

// One request at a time, so that a double click cannot save twice.
async function exclusively(work) {
  if (busy) return;
  busy = true;
  const slow = setTimeout(() => showProgress("Working…"), 600);
  try {
    await work();
  } catch (error) {
    report(error);
  } finally {
    clearTimeout(slow);
    showProgress("");
    busy = false;
  }
}

function position() {
  if (!editing.anchor.isConnected) editing.anchor = currentCell();
  const beside = editing.anchor.getBoundingClientRect();
  const { width, height } = dialog.getBoundingClientRect();
  const within = (wanted, size, room) => Math.max(8, Math.min(wanted, room - size - 8));
  let [x, y] = [beside.left, beside.bottom + 4];
  if (y + height > innerHeight - 8) y = beside.top - height - 4;
  if (y < 8) {
    x = beside.right + width + 12 < innerWidth ? beside.right + 4 : beside.left - width - 4;
    y = beside.top - height / 2;
  }
  dialog.style.setProperty("--x", `${within(x, width, innerWidth)}px`);
  dialog.style.setProperty("--y", `${within(y, height, innerHeight)}px`);
}

function layOver(field) {
  for (const same of dialog.querySelectorAll(`[name="${field.name}"]`)) {
    if (!isChoice(field)) same.value = field.value;
    else if (same.value === field.value) same.checked = field.checked;
  }
}

async function load(rows) {
  const joined = (name) => rows.map((row) => row.dataset[name] ?? "").join(" ");
  const { draft, status } = document.getElementById("version").dataset;
  const asked = { responder: editing.responder, rows: joined("row") };
  const query = new URLSearchParams(location.search);
  const html = await post(`${sheet.dataset.cell}?${query}`, asked);
  // The person's own choices, those made during the wait too, are laid over the new box.
  const own = touched();
  const units = dialog.querySelector("[data-units][data-touched]");
  dialog.innerHTML = html;
  if (units) dialog.querySelector("[data-units]")?.replaceWith(units);
  own.filter((field) => !units?.contains(field)).forEach(layOver);
  editing.fields = { ...asked, seen: joined("seen"), draft, status };
  dimUnusedParts();
}

function focusEditor() {
  const first = [".priorities :checked", ".priorities input", "[data-close]"];
  first.map((selector) => dialog.querySelector(selector)).find(Boolean).focus();
}

function open(responder, rows, anchor, selectedForThis = false) {
  return exclusively(async () => {
    editing = { responder, anchor, selectedForThis };
    await load(rows);
    say("");
    anchor.classList.add("open");
    dialog.showModal();
    position();
    focusEditor();
  });
}

function close() {
  dialog.close();
  dialog.replaceChildren();
  editing.anchor.classList.remove("open");
  if (editing.selectedForThis) selectAll(false);
  focusCell(currentCell(), { stay: true });
}

const isChoice = (field) => field.matches("[type=checkbox], [type=radio]");

function isTouched(field) {
  if (isChoice(field)) return field.checked !== field.defaultChecked;
  return field.value !== field.defaultValue || field.matches("[data-touched] *");
}

const touched = () => [...dialog.querySelectorAll("input, textarea")].filter(isTouched);

// After a refusal: the rows as they are now.
async function reload() {
  const targets = editing.fields.rows.split(/[ ,]/);
  const rows = [...new Set(targets.map(findRow))];
  // Rows that were split or joined meanwhile would make this another edit than the one begun.
  const now = rows.map((row) => row?.dataset.seen && row.dataset.row).join(" ");
  if (now !== editing.fields.rows) return false;
  await load(rows);
  focusEditor();
  return true;
}

function write(url, fields) {
  return exclusively(async () => {
    let result;
    try {
      result = await post(url, fields);
    } catch (error) {
      if (error.status === OUT_OF_DATE) {
        await refresh();
        if (dialog.open && !(await reload())) error.message += "\nCancel, and open the cell again.";
      }
      throw error;
    }
    document.getElementById("messages").replaceChildren();
    if (result.draft) setParameters({ draft: result.draft });
    if (result.back) waysBack.push(result.back);
    const top = () => currentCell().getBoundingClientRect().top;
    const before = top();
    try {
      await refresh();
      const row = result.focus && !editing.fields.rows.includes(" ") && findRow(result.focus);
      if (row && currentCell().parentElement.dataset.row) {
        focusCell(row.cells[currentCell().cellIndex], { silently: true });
      }
      // Rows above may have split or grown: the one being worked on stays where it was.
      sheet.scrollTop += top() - before;
    } finally {
      if (dialog.open) close();
      else focusCell(currentCell(), { stay: true });
      say(result.message, Boolean(result.back));
    }
  });
}

function undo(fields) {
  const { draft, status } = document.getElementById("version").dataset;
  return write(sheet.dataset.undo, { draft, status, ...fields });
}

const undoLast = () => !busy && waysBack.length && undo({ back: waysBack.pop() });

function dimUnusedParts() {
  const unsent = dialog.querySelector("[data-mode=none]:checked") && dialog.firstElementChild.dataset.wasSent;
  dialog.querySelectorAll("[data-when-sent]").forEach((part) => (part.disabled = Boolean(unsent)));
}

dialog.addEventListener("input", ({ target }) => {
  const part = target.closest("fieldset");
  const alone = [...part.querySelectorAll("[data-alone][type=checkbox]")];
  if (alone.length) {
    // "All", "Keep" and "None" each exclude every other choice, and one choice always stands.
    const boxes = [...part.querySelectorAll("[type=checkbox]")];
    const rivals = alone.includes(target) ? boxes : alone;
    if (target.checked) rivals.forEach((box) => (box.checked = box === target));
    if (!boxes.some((box) => box.checked)) alone[0].checked = true;
  }
  const keep = part.querySelector("[data-keep]");
  if (keep && target !== keep) keep.checked = false;
  // A district that changes any part no longer simply follows.
  if ("part" in part.dataset && dialog.querySelector("[value=follow]:checked")) {
    const own = dialog.querySelector("[data-followed], [data-mode][checked], .priorities [value=keep]");
    if (own) own.checked = true;
  }
  dimUnusedParts();
  // A new row of units makes the box taller.
  if ("units" in part.dataset) position();
});

// A part that unfolds makes the box taller too.
dialog.addEventListener("toggle", ({ target }) => target !== dialog && position(), { capture: true });

dialog.addEventListener("submit", (event) => {
  if (event.target !== dialog.firstElementChild) return;
  event.preventDefault();
  write(sheet.dataset.edit, [...Object.entries(editing.fields), ...new FormData(event.target, event.submitter)]);
});

dialog.addEventListener("keydown", (event) => {
  const inField = event.target.matches("input") || (event.target.matches("textarea") && !event.shiftKey);
  if (event.key !== "Enter" || !inField || event.isComposing) return;
  event.preventDefault();
  dialog.firstElementChild.requestSubmit();
});

dialog.addEventListener("cancel", (event) => {
  event.preventDefault();
  if (!busy) close();
});

dialog.addEventListener("click", (event) => {
  const box = dialog.getBoundingClientRect();
  const { clientX: x, clientY: y, target } = event;
  const outside = target === dialog && (x < box.left || x > box.right || y < box.top || y > box.bottom);
  if (busy) return;
  if (target.matches("[data-close]") || (outside && !touched().length)) close();
  else if (target.matches("[data-keys]")) undo({ keys: target.dataset.keys, seen: editing.fields.seen });
});

grid.addEventListener("table:open", ({ detail: cell }) => {
  const { responder } = columnOf(cell).dataset;
  const row = cell.parentElement;
  const many = row.ariaSelected && columnOf(cell).querySelector("[data-set]");
  open(responder, many ? selectedRows() : [row], cell);
});
// Keys pressed while the editor is on its way must not move the focus beneath it.
grid.addEventListener("keydown", (event) => busy && event.stopPropagation(), { capture: true });

document.addEventListener("click", ({ target }) => {
  const setter = target.closest("[data-set]");
  if (setter && !busy) {
    const heading = setter.closest("th");
    const selectedForThis = !selectedRows().length;
    if (selectedForThis) selectAll(true);
    if (heading) focusCell(heading, { stay: true });
    if (selectedRows().length) open(setter.dataset.set, selectedRows(), heading ?? setter, selectedForThis);
  } else if (target.matches(".changes [data-keys]")) {
    undo({ keys: target.dataset.keys, seen: target.dataset.seen });
  }
});

takeBack.addEventListener("click", undoLast);
document.addEventListener("keydown", (event) => {
  const typing = event.target.matches("input:not([type=checkbox]), textarea");
  if (event.key !== "z" || !(event.ctrlKey || event.metaKey) || typing || dialog.open) return;
  event.preventDefault();
  undoLast();
});
