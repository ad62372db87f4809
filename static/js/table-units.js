// The rows of units in a response form: there is always one more row, and one more type, to fill in.
const typesOf = (row) => [...row.querySelectorAll("[data-types] select")];
const isBlank = (row) => typesOf(row).every((select) => !select.value);

// Give the row exactly these types, and a blank choice after them.
function setTypes(row, names) {
  const selects = typesOf(row);
  [...names, ""].forEach((name, place) => {
    const select = selects[place] ?? row.querySelector("[data-types]").appendChild(selects[0].cloneNode(true));
    select.value = name;
    select.ariaLabel = place ? "Or this unit type" : "Unit type";
    select.options[0].text = blankWords(name, place);
  });
  selects.slice(names.length + 1).forEach((select) => select.remove());
}

function blankWords(name, place) {
  if (place) return name ? "No other type" : "or…";
  return name ? "No unit" : "Add a unit…";
}

function setRow(row, { count, any_of: names, mode }) {
  row.querySelector("[type=number]").value = count;
  setTypes(row, names);
  const modes = row.querySelector("[data-unit-mode]");
  if (modes) modes.value = mode ?? "";
}

function addRow(box, unit = { count: 1, any_of: [], mode: null }) {
  const last = [...box.querySelectorAll(".unit")].at(-1);
  const row = last.cloneNode(true);
  setRow(row, unit);
  last.after(row);
}

function fillIn(box, option) {
  const old = [...box.querySelectorAll(".unit")];
  if (old.length) {
    JSON.parse(option.dataset.members).forEach((unit) => addRow(box, unit));
    addRow(box);
    old.forEach((row) => row.remove());
  }
  box.querySelector("[data-cad-plan]").value = option.dataset.name;
}

function grow(box, row) {
  setTypes(row, typesOf(row).map((select) => select.value).filter(Boolean));
  if (![...box.querySelectorAll(".unit")].some(isBlank)) addRow(box);
}

// Capturing, so that the rows are in place before the cell editor measures itself.
document.addEventListener(
  "input",
  ({ target }) => {
    const box = target.closest("[data-units]");
    if (!box) return;
    box.dataset.touched = "";
    const sets = box.querySelector("[data-unit-set]");
    if (target === sets) {
      if (sets.value) fillIn(box, sets.selectedOptions[0]);
      return;
    }
    if (sets) sets.value = "";
    if (target.closest("[data-types]")) grow(box, target.closest(".unit"));
  },
  { capture: true },
);
