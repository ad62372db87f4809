// Long runs of alike rows. The server marks them: a .fold row, then the .folded rows that it stands for.
import { grid } from "./table-page.js";

// The rows that were unfolded in this tab. They stay so when the table is drawn again.
const unfolded = new Set();

// Show the whole run that holds this row, if it is folded.
export function unfold(row) {
  if (!row.matches(".folded")) return;
  let fold = row;
  while (!fold.matches(".fold")) fold = fold.previousElementSibling;
  for (let each = fold.nextElementSibling; each?.matches(".folded"); each = each.nextElementSibling) {
    each.classList.remove("folded");
    unfolded.add(each.dataset.row);
  }
  fold.remove();
}

export function unfoldAgain() {
  for (const row of grid.querySelectorAll(".folded")) {
    if (unfolded.has(row.dataset.row)) unfold(row);
  }
}

document.addEventListener("click", ({ target }) => {
  if (target.id !== "unfold-all") return;
  grid.querySelectorAll(".folded").forEach(unfold);
  target.hidden = true;
  grid.querySelector("[tabindex='0']")?.focus({ preventScroll: true });
});
