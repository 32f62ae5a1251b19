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

/** Lists records whose description has what is typed so far. Arrow keys choose; Enter opens. */
function suggest(/** @type {HTMLInputElement} */ field) {
  const list = Object.assign(document.createElement("ul"), { id: "suggestions", className: "suggestions" });
  let chosen = -1;
  let latest = 0;
  const choose = (/** @type {number} */ index) => {
    chosen = index;
    [...list.children].forEach((option, at) => (option.ariaSelected = String(at === index)));
    if (index < 0) field.removeAttribute("aria-activedescendant");
    else field.setAttribute("aria-activedescendant", list.children[index].id);
  };
  const show = (/** @type {{id: string, title: string}[]} */ records) => {
    latest++;
    const option = (/** @type {{id: string, title: string}} */ { id, title }) =>
      Object.assign(document.createElement("li"), { id: `suggestion-${id}`, role: "option", textContent: title });
    list.replaceChildren(...records.map(option));
    list.hidden = records.length === 0;
    field.ariaExpanded = String(!list.hidden);
    choose(-1);
  };
  const open = (/** @type {Element} */ option) => location.assign(`/records/${option.id.replace("suggestion-", "")}`);

  field.addEventListener("input", async () => {
    const turn = ++latest;
    choose(-1);
    await new Promise((waited) => setTimeout(waited, 150));
    if (turn !== latest || !field.form) return;
    if (field.value.trim().length < 2) return show([]);
    const query = new URLSearchParams([...new FormData(field.form)].map(([name, value]) => [name, String(value)]));
    const records = await fetch(`/api/v1/suggestions?${query}`)
      .then((reply) => (reply.ok ? reply.json() : []))
      .catch(() => []);
    if (turn === latest) show(records);
  });
  field.addEventListener("keydown", (event) => {
    const places = list.children.length + 1;
    if (list.hidden || event.isComposing) return;
    if (event.key === "ArrowDown") choose(((chosen + 2) % places) - 1);
    else if (event.key === "ArrowUp") choose(((chosen + places) % places) - 1);
    else if (event.key === "Escape") show([]);
    else if (event.key === "Enter" && chosen >= 0) open(list.children[chosen]);
    else return;
    event.preventDefault();
  });
  field.addEventListener("blur", () => show([]));
  list.addEventListener("mousedown", (event) => event.preventDefault());
  list.addEventListener("click", ({ target }) => target instanceof HTMLLIElement && open(target));

  Object.assign(list, { role: "listbox", ariaLabel: field.dataset.suggest });
  Object.assign(field, { role: "combobox", ariaAutoComplete: "list", autocomplete: "off" });
  field.setAttribute("aria-controls", list.id);
  field.after(list);
  show([]);
}

/** Shows how far an upload has come, which a browser by itself does not. */
function uploadWithProgress(/** @type {HTMLFormElement} */ form) {
  const [bar, failure, button] = ["progress", "[role=alert]", "button"].map((it) => form.querySelector(it));
  if (!(bar instanceof HTMLProgressElement && failure instanceof HTMLElement && button instanceof HTMLButtonElement)) return;
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const request = new XMLHttpRequest();
    request.upload.addEventListener("progress", ({ loaded, total }) => (bar.value = loaded / total));
    request.addEventListener("loadend", () => {
      if (request.status === 200) return location.assign(request.responseURL);
      const said = new DOMParser().parseFromString(request.responseText, "text/html").querySelector(".message");
      Object.assign(failure, { hidden: false, textContent: said?.textContent ?? form.dataset.upload });
      [bar.hidden, button.disabled] = [true, false];
    });
    request.open("POST", form.action);
    request.send(new FormData(form));
    [bar.hidden, failure.hidden, button.disabled] = [false, true, true];
  });
}

/** Nothing, if the portal cannot be reached. */
async function fetchPage(/** @type {string} */ address) {
  const text = await fetch(address).then((reply) => reply.text(), () => null);
  return text === null ? null : new DOMParser().parseFromString(text, "text/html");
}

/** Whether someone is in a field, or has put something into one. */
function isBeingEdited() {
  const isChanged = (/** @type {Element} */ field) => {
    if (field instanceof HTMLSelectElement) return field.selectedIndex !== Math.max(0, [...field.options].findIndex((it) => it.defaultSelected));
    if (field instanceof HTMLTextAreaElement) return field.value !== "";
    if (!(field instanceof HTMLInputElement) || "all" in field.dataset) return false;
    return ["checkbox", "radio"].includes(field.type) ? field.checked !== field.defaultChecked : field.value !== field.defaultValue;
  };
  const fields = [...document.querySelectorAll("main input, main textarea, main select")];
  return fields.some((field) => field === document.activeElement || isChanged(field));
}

/**
 * Puts a newer state of the page in place. It never navigates: that could cut off a link that was
 * just followed. Of a page that is being edited, only the parts marked `data-live` change.
 * Returns whether all of it was replaced.
 */
function showAnew(/** @type {Document} */ page) {
  const [main, newer] = [document, page].map((it) => it.querySelector("main"));
  if (!main || !newer) return false;
  if (!isBeingEdited()) {
    main.replaceChildren(...newer.childNodes);
    enhance(main);
    main.querySelector("[data-live]")?.setAttribute("role", "status");
    return true;
  }
  for (const part of main.querySelectorAll("[data-live]")) {
    const same = newer.querySelector(`[data-live="${part.getAttribute("data-live")}"]`);
    if (same) part.replaceWith(same);
    else part.remove();
  }
  main.querySelector("[data-newer]")?.removeAttribute("hidden");
  return false;
}

/** Shows the request anew when money has come. It looks for 15 minutes. */
async function awaitPayment(/** @type {HTMLElement} */ panel) {
  for (let looks = 0; looks < 300; looks++) {
    await new Promise((waited) => setTimeout(waited, 3000));
    const page = document.hidden ? null : await fetchPage(panel.dataset.awaits ?? "");
    // A page without the request's status is the sign-in form, or an error.
    if (!page?.querySelector("[data-live]")) continue;
    if (page.querySelector("[data-awaits]")?.getAttribute("data-rows") !== panel.dataset.rows && showAnew(page)) return;
  }
}

/** Moves the bar of a running job, and shows the page anew when the job is over. */
async function follow(/** @type {HTMLProgressElement} */ bar) {
  await new Promise((waited) => setTimeout(waited, 1000));
  const page = await fetchPage(bar.dataset.follow ?? "");
  const now = page ? page.querySelector("progress[data-follow]") : bar;
  if (page && !now && showAnew(page)) return;
  if (bar.hasAttribute("value")) bar.value = now instanceof HTMLProgressElement ? now.value : bar.max;
  follow(bar);
}

function enhance(/** @type {ParentNode} */ part) {
  const awaiting = part.querySelector("[data-awaits]");
  if (awaiting instanceof HTMLElement) awaitPayment(awaiting);
  for (const bar of part.querySelectorAll("progress")) {
    if ("follow" in bar.dataset) follow(bar);
  }
  for (const form of part.querySelectorAll("form")) {
    if ("upload" in form.dataset) uploadWithProgress(form);
    if (form.method === "post") sendOnce(form);
  }
  for (const input of part.querySelectorAll("input")) {
    if ("all" in input.dataset) tickTogether(input);
    if ("reveal" in input.dataset) offerToReveal(input);
    if ("suggest" in input.dataset) suggest(input);
  }
}

enhance(document);
