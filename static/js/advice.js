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

// The bar fills once while the files are sent, and again while the server counts them.
function showUploadProgress(form, words, share) {
  const bar = form.querySelector("progress");
  if (share === undefined) bar.removeAttribute("value");
  else bar.value = share;
  form.querySelector('#counting [role="status"]').textContent = words;
}

async function followCounting(form) {
  const isWaiting = () => form.querySelector("#counting.htmx-request");
  form.dataset.following = "yes";
  while (isWaiting()) {
    await new Promise((resolve) => setTimeout(resolve, 1500));
    if (!isWaiting()) break;
    // The upload's own answer reports any failure.
    const { percent } = await fetch(form.dataset.upload).then((answer) => answer.json()).catch(() => ({}));
    if (percent && isWaiting()) showUploadProgress(form, `Counting the calls: ${percent}%`, percent / 100);
  }
  delete form.dataset.following;
}

document.addEventListener("htmx:xhr:progress", (event) => {
  const form = event.target.closest("[data-upload]");
  if (!form) return;
  const { loaded, total } = event.detail;
  const megabytes = (bytes) => Math.ceil(bytes / 2 ** 20).toLocaleString("en-US");
  if (loaded < total) {
    showUploadProgress(form, `Sending ${megabytes(loaded)} of ${megabytes(total)} MB…`, loaded / total);
  } else {
    showUploadProgress(form, "Counting the calls…");
    if (!form.dataset.following) followCounting(form);
  }
});

function unfoldLinkedCheck() {
  const id = location.hash.slice(1);
  for (const name of [id, `new-${id}`]) document.getElementById(name)?.setAttribute("open", "");
}
addEventListener("hashchange", unfoldLinkedCheck);
if (location.hash) unfoldLinkedCheck();
