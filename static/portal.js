// Conveniences for forms. Every page works without them.

/** One box that ticks or clears all the others of its group, and follows them. */
function tickTogether(/** @type {HTMLInputElement} */ all) {
  const group = /** @type {HTMLElement} */ (all.closest("[data-group]"));
  const boxes = [...group.querySelectorAll("input")].filter((box) => box.type === "checkbox" && box !== all);
  const follow = () => {
    all.checked = boxes.length > 0 && boxes.every((box) => box.checked);
    all.indeterminate = !all.checked && boxes.some((box) => box.checked);
  };
  all.addEventListener("change", () => boxes.forEach((box) => (box.checked = all.checked)));
  group.addEventListener("change", follow);
  all.hidden = false;
  follow();
}

/** Lets people see a password as they type it. */
function offerToReveal(/** @type {HTMLInputElement} */ field) {
  const box = Object.assign(document.createElement("input"), { type: "checkbox" });
  const label = Object.assign(document.createElement("label"), { className: "choice hint" });
  box.addEventListener("change", () => (field.type = box.checked ? "text" : "password"));
  label.append(box, field.dataset.reveal ?? "");
  field.after(label);
}

/** A second click while the first is on its way would be answered with "already done". */
function sendOnce(/** @type {HTMLFormElement} */ form) {
  let sentAt = -Infinity;
  form.addEventListener("submit", (event) => {
    if (event.timeStamp - sentAt < 3000) event.preventDefault();
    else sentAt = event.timeStamp;
  });
}

for (const input of document.querySelectorAll("input")) {
  if ("all" in input.dataset) tickTogether(input);
  if ("reveal" in input.dataset) offerToReveal(input);
}
[...document.forms].filter((form) => form.method === "post").forEach(sendOnce);
