// Selecting many findings or codes at once, and an upload's questions and progress.
"use strict";

document.addEventListener("click", (event) => {
  const scope = event.target.closest("[data-tick-all]")?.closest("[data-ticks]");
  if (scope) {
    const boxes = [...scope.querySelectorAll('[name="finding"], [name="row"]')];
    const tick = boxes.some((box) => !box.checked);
    for (const box of boxes) {
      box.checked = tick;
      // Nothing is accepted unseen.
      if (tick) box.closest("details")?.setAttribute("open", "");
    }
  }
});

document.addEventListener("change", (event) => {
  const asked = event.target.dataset.clears && document.getElementById(event.target.dataset.clears);
  // Questions that came with the whole page wait for the same file to be chosen again.
  if (asked && event.target.dataset.chosen) asked.replaceChildren();
  if (asked) event.target.dataset.chosen = "yes";
});

// The bar fills while the files are sent, and then keeps moving while the server counts them.
document.addEventListener("htmx:xhr:progress", (event) => {
  const form = event.target.closest("[data-upload]");
  if (!form) return;
  const { loaded, total } = event.detail;
  const bar = form.querySelector("progress");
  const status = form.querySelector('#counting [role="status"]');
  const megabytes = (bytes) => Math.ceil(bytes / 2 ** 20).toLocaleString("en-US");
  if (loaded < total) {
    bar.value = loaded / total;
    status.textContent = `Sending ${megabytes(loaded)} of ${megabytes(total)} MB…`;
  } else {
    bar.removeAttribute("value");
    status.textContent = "Counting the calls…";
  }
});

function unfoldLinkedCheck() {
  const id = location.hash.slice(1);
  for (const name of [id, `new-${id}`]) document.getElementById(name)?.setAttribute("open", "");
}
addEventListener("hashchange", unfoldLinkedCheck);
if (location.hash) unfoldLinkedCheck();
