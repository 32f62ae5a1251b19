// Turns, zooms and rotates pages. The server forbids caching them, so pages fetched ahead are held
// in memory, and only those near the one that is shown.

const PAGES_AHEAD = 2;
const ZOOM = { least: 0.4, most: 5, step: 1.25 };
/** A page is first shown as wide as the window allows, up to this many pixels. */
const READING_WIDTH = 960;
const SWIPE = 60;
/** Few enough that those asked for after the next move do not queue behind them. */
const TILES_AT_ONCE = 4;
/** A page is enlarged until one of its pixels is this many of the window's. */
const MOST_ENLARGED = 2;

const element = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const stage = element("stage");
const sheet = element("sheet");
const thumbnails = element("thumbnails");
const image = /** @type {HTMLImageElement} */ (element("image"));
const pageField = /** @type {HTMLInputElement} */ (element("jump").querySelector("input"));
const pages = Number(stage.dataset.pages);
const boxes = element("boxes");
const tiles = element("tiles");
const words = new URLSearchParams(location.search).get("q")?.trim() ?? "";
const found = [.../** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("#found a"))];

const view = { page: Number(stage.dataset.page), zoom: 1, turns: 0, large: false };
/** @type {Map<string, {page: number, address: Promise<string>}>} */
const held = new Map();

/** @typedef {{width: number, height: number, maxWidth: number, tiles: {width: number, scaleFactors: number[]}[]}} Service */
/** The page's IIIF image service, once it has been zoomed into, and the tiles that it shows or waits for. */
const deep = {
  /** @type {Service | null} */
  service: null,
  isAsked: false,
  /** @type {Map<string, HTMLImageElement>} */
  shown: new Map(),
  /** @type {HTMLImageElement[]} */
  waiting: [],
  loading: 0,
};

/** @returns {Promise<string>} the address of the page's image in memory */
function fetchPage(/** @type {number} */ page, large = false) {
  const source = `${stage.dataset.base}/${page}${large ? "?size=large" : ""}`;
  const known = held.get(source);
  if (known) return known.address;
  const address = fetch(source).then(async (reply) => {
    // Access has ended, or the session has: the server's own page says which.
    if (reply.redirected || reply.status === 403 || reply.status === 404) location.reload();
    if (!reply.ok || reply.redirected) throw new Error(`page ${page}: ${reply.status}`);
    return URL.createObjectURL(await reply.blob());
  });
  held.set(source, { page, address });
  address.catch(() => held.delete(source));
  return address;
}

async function fetchAhead() {
  const from = view.page;
  for (const [source, { page, address }] of held) {
    if (Math.abs(page - from) > PAGES_AHEAD && held.delete(source)) address.then(URL.revokeObjectURL, () => {});
  }
  for (let page = from + 1; page <= Math.min(from + PAGES_AHEAD, pages) && view.page === from; page++) {
    await fetchPage(page).catch(() => {});
  }
}

function layOut() {
  if (!image.naturalWidth) return;
  const sideways = view.turns % 2 === 1;
  const [across, down] = sideways ? [image.naturalHeight, image.naturalWidth] : [image.naturalWidth, image.naturalHeight];
  const room = Math.min(stage.clientWidth, across > down ? READING_WIDTH * 1.4 : READING_WIDTH);
  const scale = (room * view.zoom) / across;
  sheet.style.width = `${across * scale}px`;
  sheet.style.height = `${down * scale}px`;
  for (const { style } of [image, tiles, boxes]) {
    style.width = `${image.naturalWidth * scale}px`;
    style.height = `${image.naturalHeight * scale}px`;
    style.transform = `translate(-50%, -50%) rotate(${view.turns * 90}deg)`;
  }
  if (view.zoom > 1) askForService();
  if (view.zoom > 1 && scale * devicePixelRatio > 1.15 && !view.large) sharpen();
  requestAnimationFrame(showTiles);
}

async function askForService() {
  if (deep.isAsked) return;
  const { page } = view;
  deep.isAsked = true;
  const service = await fetch(`${stage.dataset.base}/${page}/iiif/info.json`)
    .then((reply) => (reply.ok ? reply.json() : null))
    .catch(() => null);
  if (page !== view.page) return;
  deep.service = service;
  showTiles();
}

/** @returns {number[][]} the span of the page that is in the window, across and down, from 0 to 1 */
function visibleSpans() {
  const [all, seen] = [sheet.getBoundingClientRect(), stage.getBoundingClientRect()];
  let across = [seen.left, seen.right].map((x) => (x - all.left) / all.width);
  let down = [seen.top, seen.bottom].map((y) => (y - all.top) / all.height);
  for (let turn = 0; turn < view.turns; turn++) [across, down] = [down, across.map((it) => 1 - it).reverse()];
  return [across, down];
}

function tileOf(/** @type {Service} */ { width, height }, /** @type {string} */ path, /** @type {number[]} */ [x, y, across, down, factor]) {
  const tile = new Image();
  const percent = (/** @type {number} */ part, /** @type {number} */ whole) => `${(100 * part) / whole}%`;
  Object.assign(tile, { alt: "", hidden: true });
  Object.assign(tile.style, { left: percent(x, width), top: percent(y, height), width: percent(across, width), height: percent(down, height) });
  Object.assign(tile.dataset, { path, area: [x / width, y / height, (x + across) / width, (y + down) / height].join(), factor });
  return tile;
}

/** Lays the tiles that the window needs over the whole page, which shows until they come. */
function showTiles() {
  const { service } = deep;
  // The large image has all that most pages have.
  if (!service || Math.max(service.width, service.height) <= 1.2 * service.maxWidth) return;
  const drawn = parseFloat(image.style.width) * devicePixelRatio;
  const { width: size, scaleFactors } = service.tiles[0];
  const factor = scaleFactors.findLast((it) => service.width / it >= drawn * 0.9) ?? 1;
  const isNeeded = service.width / factor > 1.2 * image.naturalWidth;
  const [across, down] = visibleSpans();
  for (const [path, tile] of deep.shown) {
    const [left, top, right, bottom] = String(tile.dataset.area).split(",").map(Number);
    const isSeen = right > across[0] && left < across[1] && bottom > down[0] && top < down[1];
    const isUseful = tile.hidden ? Number(tile.dataset.factor) === factor : Number(tile.dataset.factor) >= factor;
    if (!(isNeeded && isSeen && isUseful) && deep.shown.delete(path)) tile.remove();
  }
  const side = size * factor;
  const starts = (/** @type {number[]} */ [from, to], /** @type {number} */ length) =>
    Array.from({ length: isNeeded ? Math.ceil(length / side) : 0 }, (_, n) => n * side).filter((at) => at + side > from * length && at < to * length);
  for (const [x, y] of starts(down, service.height).flatMap((y) => starts(across, service.width).map((x) => [x, y]))) {
    const [width, height] = [Math.min(side, service.width - x), Math.min(side, service.height - y)];
    const path = `${view.page}/iiif/${x},${y},${width},${height}/${Math.ceil(width / factor)},${Math.ceil(height / factor)}/0/default.jpg`;
    if (deep.shown.has(path)) continue;
    const tile = tileOf(service, path, [x, y, width, height, factor]);
    deep.shown.set(path, tile);
    deep.waiting.push(tile);
    tiles.append(tile);
  }
  loadTiles();
}

function loadTiles() {
  deep.waiting = deep.waiting.filter((tile) => tile.isConnected);
  for (const tile of deep.waiting.splice(0, TILES_AT_ONCE - deep.loading)) {
    deep.loading++;
    tile.src = `${stage.dataset.base}/${tile.dataset.path}`;
    tile.decode().then(
      () => (tile.hidden = false),
      // The next move asks for it again.
      () => deep.shown.get(String(tile.dataset.path)) === tile && deep.shown.delete(String(tile.dataset.path)) && tile.remove(),
    ).finally(() => {
      deep.loading--;
      loadTiles();
    });
  }
}

function mostZoom() {
  const enlarged = deep.service ? (MOST_ENLARGED * deep.service.width) / parseFloat(image.style.width) : 0;
  return Math.max(ZOOM.most, enlarged * view.zoom);
}

async function sharpen() {
  const { page } = view;
  view.large = true;
  const address = await fetchPage(page, true).catch(() => null);
  if (address && page === view.page) image.src = address;
}

const scrollToFirstBox = () => boxes.firstElementChild?.scrollIntoView({ block: "center", inline: "nearest" });

async function boxWords(/** @type {number} */ page) {
  boxes.replaceChildren();
  if (found.length === 0) return;
  /** @type {number[][]} */
  const areas = await fetch(`${stage.dataset.base}/${page}/boxes?${new URLSearchParams({ q: words })}`)
    .then((reply) => (reply.ok ? reply.json() : []))
    .catch(() => []);
  if (page !== view.page) return;
  const drawn = areas.map((area) => {
    const box = document.createElementNS(boxes.namespaceURI, "rect");
    ["x", "y", "width", "height"].forEach((name, index) => box.setAttribute(name, String(area[index])));
    return box;
  });
  boxes.replaceChildren(...drawn);
  scrollToFirstBox();
}

function markPage() {
  found.forEach((link) => (link.ariaCurrent = Number(link.dataset.page) === view.page ? "page" : null));
  pageField.value = String(view.page);
  document.querySelector("#bookmark [name=page]")?.setAttribute("value", String(view.page));
  element("previous").ariaDisabled = String(view.page === 1);
  element("next").ariaDisabled = String(view.page === pages);
  thumbnails.querySelector("[aria-current]")?.removeAttribute("aria-current");
  thumbnails.children[view.page - 1].ariaCurrent = "page";
  thumbnails.children[view.page - 1].scrollIntoView({ block: "nearest" });
}

async function show(/** @type {number} */ page) {
  if (!Number.isInteger(page) || page < 1 || page > pages) return markPage();
  view.page = page;
  document.getElementById("done")?.remove();
  Object.assign(deep, { service: null, isAsked: false, shown: new Map() });
  tiles.replaceChildren();
  history.replaceState(null, "", `?${new URLSearchParams(words ? { q: words, page: String(page) } : { page: String(page) })}`);
  markPage();
  stage.ariaBusy = "true";
  const address = await fetchPage(page).catch(() => null);
  if (page !== view.page) return;
  stage.ariaBusy = "false";
  element("trouble").hidden = address !== null;
  sheet.hidden = address === null;
  if (address === null) return;
  view.large = false;
  image.src = address;
  image.alt = `${image.dataset.alt} ${page}`;
  stage.scrollTop = 0;
  boxWords(page);
  fetchAhead();
}

function turn(/** @type {number} */ by) {
  if (view.page + by >= 1 && view.page + by <= pages) show(view.page + by);
}

/** Keeps the point under the fingers, or else the middle of the window, in place. */
function zoomTo(/** @type {number} */ zoom, x = stage.offsetLeft + stage.clientWidth / 2, y = innerHeight / 2) {
  const before = sheet.getBoundingClientRect();
  view.zoom = Math.min(Math.max(zoom, ZOOM.least), mostZoom());
  layOut();
  const after = sheet.getBoundingClientRect();
  stage.scrollLeft += after.left + ((x - before.left) / before.width) * after.width - x;
  stage.scrollTop += after.top + ((y - before.top) / before.height) * after.height - y;
}

function showThumbnails(shown = !thumbnails.classList.contains("shown")) {
  thumbnails.classList.toggle("shown", shown);
  element("toggle-thumbnails").ariaExpanded = String(shown);
}

/** @type {Record<string, () => void>} */
const commands = {
  previous: () => turn(-1),
  next: () => turn(1),
  "zoom-in": () => zoomTo(view.zoom * ZOOM.step),
  "zoom-out": () => zoomTo(view.zoom / ZOOM.step),
  rotate: () => {
    view.turns = (view.turns + 1) % 4;
    layOut();
  },
  "toggle-thumbnails": () => showThumbnails(),
  retry: () => show(view.page),
};

/** @type {Record<string, () => void>} */
const keys = {
  ArrowLeft: commands.previous,
  ArrowRight: commands.next,
  Home: () => show(1),
  End: () => show(pages),
  "+": commands["zoom-in"],
  "=": commands["zoom-in"],
  "-": commands["zoom-out"],
  0: () => zoomTo(1),
  f: () => element("find").querySelector("summary")?.click(),
  r: commands.rotate,
  t: commands["toggle-thumbnails"],
  n: () => document.getElementById("next-document")?.click(),
  p: () => document.getElementById("previous-document")?.click(),
};

const overflows = () => stage.scrollWidth > stage.clientWidth + 1;

function listenToKeys() {
  document.addEventListener("keydown", (event) => {
    const scrolls = event.key.startsWith("Arrow") && overflows();
    const isTyping = event.target instanceof HTMLInputElement || event.target instanceof HTMLTextAreaElement;
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || scrolls || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  });
}

function listenToTouch() {
  let start = { x: 0, y: 0, spread: 0, zoom: 1 };
  const spread = (/** @type {TouchList} */ { 0: a, 1: b }) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
  stage.addEventListener("touchstart", ({ touches }) => {
    start = { x: touches[0].clientX, y: touches[0].clientY, spread: touches.length > 1 ? spread(touches) : 0, zoom: view.zoom };
  });
  stage.addEventListener("touchmove", (event) => {
    const { 0: a, 1: b } = event.touches;
    if (!b || !start.spread) return;
    if (event.cancelable) event.preventDefault();
    zoomTo((start.zoom * spread(event.touches)) / start.spread, (a.clientX + b.clientX) / 2, (a.clientY + b.clientY) / 2);
  });
  stage.addEventListener("touchend", ({ changedTouches: { 0: end } }) => {
    const [across, down] = [end.clientX - start.x, end.clientY - start.y];
    if (!start.spread && !overflows() && Math.abs(across) > Math.max(SWIPE, 2 * Math.abs(down))) turn(across < 0 ? 1 : -1);
  });
  stage.addEventListener("dblclick", (event) => zoomTo(view.zoom > 1 ? 1 : 2, event.clientX, event.clientY));
}

function listenToMouse() {
  stage.addEventListener("scroll", showTiles);
  stage.addEventListener("wheel", (event) => {
    // A touchpad's pinch comes as the wheel with Ctrl.
    if (!event.ctrlKey) return;
    event.preventDefault();
    zoomTo(view.zoom * ZOOM.step ** Math.max(-1, Math.min(1, -event.deltaY / 50)), event.clientX, event.clientY);
  }, { passive: false });
  sheet.addEventListener("pointermove", (event) => {
    if (event.pointerType === "mouse" && event.buttons === 1) stage.scrollBy(-event.movementX, -event.movementY);
  });
}

function listenToTones() {
  const tones = /** @type {HTMLFormElement} */ (element("tones"));
  element("adjust").hidden = false;
  tones.addEventListener("input", () => {
    sheet.style.filter = [...new FormData(tones)].map(([name, value]) => `${name}(${value})`).join(" ");
  });
  tones.addEventListener("reset", () => (sheet.style.filter = ""));
}

function listenToThumbnails() {
  const isNarrow = () => matchMedia("(width < 48rem)").matches;
  const watcher = new IntersectionObserver((entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      target.setAttribute("src", target.getAttribute("data-src") ?? "");
      watcher.unobserve(target);
    }
  });
  thumbnails.querySelectorAll("a").forEach((link, index) => {
    watcher.observe(link.children[0]);
    link.addEventListener("click", (event) => {
      event.preventDefault();
      show(index + 1);
      if (isNarrow()) showThumbnails(false);
    });
  });
  showThumbnails(pages > 1 && !isNarrow());
}

for (const [id, command] of Object.entries(commands)) {
  element(id).hidden = false;
  element(id).addEventListener("click", (event) => {
    event.preventDefault();
    command();
  });
}
element("jump").addEventListener("submit", (event) => {
  event.preventDefault();
  show(Number(pageField.value));
  stage.focus();
});
for (const link of found) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    show(Number(link.dataset.page));
  });
}
element("find").querySelector("summary")?.addEventListener("click", () => setTimeout(() => element("words").focus()));
image.addEventListener("load", layOut);
new ResizeObserver(layOut).observe(stage);
document.body.classList.add("scripted");
listenToKeys();
listenToTouch();
listenToMouse();
listenToTones();
listenToThumbnails();
markPage();
stage.focus();
image.decode().then(() => {
  layOut();
  scrollToFirstBox();
  return fetchAhead();
}, commands.retry);
