// Draws the box of a redaction, by pointer or by arrow keys, into the form's four fields.

const NAMES = ["left", "top", "width", "height"];
/** In percent of the page. */
const STEP = { usual: 1, fine: 0.2 };
const FIRST_BOX = [10, 10, 30, 3];
/** @type {Record<string, [number, number]>} the axis and the direction */
const ARROWS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [1, -1], ArrowDown: [1, 1] };

const within = (/** @type {number} */ value, /** @type {number} */ least, /** @type {number} */ most) => Math.min(Math.max(value, least), most);

function edit(/** @type {HTMLElement} */ sheet, /** @type {HTMLFormElement} */ form) {
  const fields = NAMES.map((name) => /** @type {HTMLInputElement} */ (form.elements.namedItem(name)));
  const [box, status] = ["box", "box-place"].map((id) => /** @type {HTMLElement} */ (document.getElementById(id)));
  const read = () => fields.map((field) => Number(field.value));
  const draw = () => ["x", "y", "width", "height"].forEach((name, at) => box.setAttribute(name, String(Math.max(read()[at], 0) / 100)));
  const write = (/** @type {number[]} */ area) => {
    fields.forEach((field, at) => (field.value = String(Math.round(area[at] * 10) / 10)));
    draw();
  };
  const pointAt = (/** @type {PointerEvent} */ { clientX, clientY }) => {
    const { left, top, width, height } = sheet.getBoundingClientRect();
    return [(clientX - left) / width, (clientY - top) / height].map((part) => within(part * 100, 0, 100));
  };

  let start = [0, 0];
  sheet.addEventListener("pointerdown", (event) => {
    start = pointAt(event);
    sheet.setPointerCapture(event.pointerId);
  });
  sheet.addEventListener("pointermove", (event) => {
    if (!sheet.hasPointerCapture(event.pointerId)) return;
    const [x, y] = pointAt(event);
    write([Math.min(x, start[0]), Math.min(y, start[1]), Math.abs(x - start[0]), Math.abs(y - start[1])]);
  });
  sheet.addEventListener("keydown", (event) => {
    if (event.key === "Enter") {
      event.preventDefault();
      form.querySelector("button")?.focus();
    }
    if (!(event.key in ARROWS) || event.altKey) return;
    event.preventDefault();
    const [[axis, direction], area] = [ARROWS[event.key], fields[2].value ? read() : [...FIRST_BOX]];
    const by = direction * (event.ctrlKey ? STEP.fine : STEP.usual);
    if (event.shiftKey) area[axis + 2] = within(area[axis + 2] + by, STEP.fine, 100 - area[axis]);
    else area[axis] = within(area[axis] + by, 0, 100 - area[axis + 2]);
    write(area);
    box.scrollIntoView({ block: "nearest" });
    status.textContent = NAMES.reduce((text, name, at) => text.replace(`{${name}}`, fields[at].value), status.dataset.words ?? "");
  });
  form.addEventListener("input", draw);
  // A screen reader leaves the arrow keys to an application.
  Object.assign(sheet, { tabIndex: 0, role: "application" });
  draw();
}

const [sheet, form] = ["sheet", "redaction"].map((id) => document.getElementById(id));
if (sheet && form instanceof HTMLFormElement) edit(sheet, form);
