// Text typed into a [data-keep] field survives a trip to another page of the same tab,
// such as striking a change before finishing the comment on a decision.
"use strict";

for (const field of document.querySelectorAll("[data-keep]")) {
  const key = `kept:${document.currentScript.dataset.member}:${new URL(field.form.action).pathname}:${field.name}:${new URLSearchParams(location.search).getAll("change")}`;
  const saved = field.value;
  const kept = JSON.parse(sessionStorage.getItem(key));
  // What the server holds now wins over text that was typed on top of something older.
  if (kept?.saved === saved) field.value = kept.typed;
  field.addEventListener("input", () => sessionStorage.setItem(key, JSON.stringify({ saved, typed: field.value })));
  // On the window, to come after the question that can cancel a submission.
  addEventListener("submit", (event) => {
    if (event.target === field.form && !event.defaultPrevented) sessionStorage.removeItem(key);
  });
}

// <button data-needs="comment"> asks for that field here, rather than after a round trip.
for (const button of document.querySelectorAll("[data-needs]")) {
  button.addEventListener("click", (event) => {
    const field = button.form.elements[button.dataset.needs];
    if (field.value.trim() || button.form.elements.strikes_seen?.value) return;
    event.preventDefault();
    field.setCustomValidity(button.dataset.why ?? "Say why, so that the author knows.");
    field.reportValidity();
    field.addEventListener("blur", () => field.setCustomValidity(""), { once: true });
    field.addEventListener("input", () => field.setCustomValidity(""), { once: true });
  });
}

// <button data-undated="Sign and publish now"> says so while its form has no start date.
for (const button of document.querySelectorAll("[data-undated]")) {
  const dated = button.textContent;
  const date = button.form.elements.start_date;
  const relabel = () => (button.textContent = date.value ? dated : button.dataset.undated);
  date.addEventListener("input", relabel);
  relabel();
}
