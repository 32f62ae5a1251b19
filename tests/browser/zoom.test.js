// A reader zooms into a map, in the portal's viewer and in OpenSeadragon; an archivist checks a doubtful copy.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { SCREENS, follow, look, press, sees, usePortal } from "./support.js";

const portal = usePortal();
const WIDTH = 6000;
const HEAD = "Phông;Hồ sơ số;Tiêu đề hồ sơ;Trích yếu;Tên tệp";
const CORPUS = process.env.PHONGDOC_CORPUS;
const made = {};

function picture(size, codec) {
  const source = ["-f", "lavfi", "-i", `testsrc=size=${size}`, "-frames:v", "1"];
  return execFileSync("ffmpeg", ["-v", "error", ...source, ...codec, "-f", "image2pipe", "-"], { maxBuffer: 1 << 26 });
}

async function paid(order) {
  const { code } = await portal.api("reader", "/requests", { purpose: "01", purpose_text: "Tra cứu", ...order });
  await portal.api("archivist", "/desk/approvals", { requests: [code] });
  const { amount_due: amount } = await portal.api("archivist", `/requests/${code}`);
  await portal.api("archivist", `/requests/${code}/payments`, { method: "counter", amount });
  return code;
}

/** Imports a sheet with its files as one dossier, and gives a way to find each document's id. */
async function deliver(dossier, files) {
  const desk = await portal.signedIn("archivist", SCREENS.desktop);
  await follow(desk, "Nhập tài liệu");
  await desk.getByLabel("Tệp", { exact: true }).setInputFiles(Object.entries(files).map(([name, buffer]) => ({ name, buffer, mimeType: "text/plain" })));
  await desk.getByLabel("Công khai").check();
  await press(desk, "Tải lên và kiểm tra");
  await press(desk, "Xác nhận nhập");
  await follow(desk, dossier);
  return async (name) => (await desk.getByRole("link", { name }).first().getAttribute("href")).split("/").at(-1);
}

async function takeIn() {
  const photograph = picture("1200x900", ["-c:v", "mjpeg"]);
  const idOf = await deliver("Đo đạc", {
    "danh-muc.csv": Buffer.from(`${HEAD}\nSở Địa chính (hư cấu);1;Đo đạc;Bản đồ thử;ban-do.png\n;;;Ảnh bị cụt;anh.jpg`),
    "ban-do.png": picture(`${WIDTH}x2000`, ["-pix_fmt", "gray", "-c:v", "png"]),
    "anh.jpg": photograph.subarray(0, photograph.length / 2),
  });
  Object.assign(made, { map: await idOf("Bản đồ thử"), photograph: await idOf("Ảnh bị cụt") });
  made.code = await paid({ kind: "read", records: [made.map] });
}

let takenIn;
const ready = () => (takenIn ??= takeIn());

/** Waits until tiles at the original's resolution cover the middle of the window. An unoptimised build is slow to cut a map. */
function showsFullDetail(page) {
  return page.waitForFunction(() => {
    const [x, y] = [innerWidth / 2, innerHeight / 2];
    const areas = [...document.querySelectorAll('#tiles img[data-factor="1"]:not([hidden])')].map((it) => it.getBoundingClientRect());
    return areas.some((it) => it.left <= x && x <= it.right && it.top <= y && y <= it.bottom) && !document.querySelector("#tiles [hidden]");
  }, null, { timeout: 240_000 });
}

/** By keys on a desktop and by two fingers on a phone, until the page is so many pixels wide. */
async function zoomTo(width, page, screen) {
  const touch = await page.context().newCDPSession(page);
  const fingers = (type, apart) => touch.send("Input.dispatchTouchEvent", { type, touchPoints: apart ? [-apart, apart].map((it) => ({ x: 180 + it, y: 370 })) : [] });
  while ((await page.locator("#image").evaluate((image) => image.clientWidth)) < width) {
    if (screen === "desktop") await page.keyboard.press("+");
    else for (const [type, apart] of [["touchStart", 40], ["touchMove", 60], ["touchMove", 90], ["touchEnd"]]) await fingers(type, apart);
  }
  await showsFullDetail(page);
}

test("the viewer zooms to the original's pixels by keys and by touch, turned too, and changes the tones", { timeout: 300_000 }, async () => {
  await ready();
  for (const [screen, options] of Object.entries(SCREENS)) {
    const page = await portal.signedIn("reader", options);
    await page.goto(`/requests/${made.code}/read/${made.map}`);
    await page.locator("#image").evaluate((image) => image.decode());
    await zoomTo(WIDTH, page, screen);
    assert.ok((await page.locator("#tiles img").count()) < 30);
    await page.locator("#rotate").click();
    await page.locator("#stage").evaluate((stage) => stage.scrollTo(300, 4000));
    await showsFullDetail(page);

    await page.getByRole("button", { name: "Độ sáng và độ tương phản" }).click();
    await page.getByRole("slider", { name: "Độ tương phản" }).fill("2");
    assert.equal(await page.locator("#sheet").evaluate((sheet) => sheet.style.filter), "brightness(1) contrast(2)");
    await look(page, screen, "51-zoom");
    await page.getByRole("button", { name: "Đặt lại" }).click();
    assert.equal(await page.locator("#sheet").evaluate((sheet) => sheet.style.filter), "");
  }
  assert.deepEqual(portal.faults, []);
});

test("the viewer zooms to the pixels of the map beside the corpus", { timeout: 600_000, skip: !CORPUS }, async () => {
  const idOf = await deliver("Giải thửa", {
    "danh-muc.csv": Buffer.from(`${HEAD}\nSở Địa chính (hư cấu);2;Giải thửa;Bản đồ lớn;lon.tif`),
    "lon.tif": readFileSync(join(CORPUS, "../faults/files/map-15000x10000.tif")),
  });
  const map = await idOf("Bản đồ lớn");
  const code = await paid({ kind: "read", records: [map] });
  for (const [screen, options] of Object.entries(SCREENS)) {
    const page = await portal.signedIn("reader", options);
    await page.goto(`/requests/${code}/read/${map}`);
    await page.locator("#image").evaluate((image) => image.decode());
    await look(page, screen, "53-map");
    await zoomTo(15_000, page, screen);
    await look(page, screen, "54-map-detail");
  }
  assert.deepEqual(portal.faults, []);
});

test("OpenSeadragon shows the pages of a manifest", { timeout: 300_000 }, async () => {
  await ready();
  const page = await portal.signedIn("reader", { ...SCREENS.desktop, bypassCSP: true });
  await page.addScriptTag({ path: "node_modules/openseadragon/build/openseadragon/openseadragon.js" });
  const tiles = await page.evaluate(async (address) => {
    const { items } = await (await fetch(address)).json();
    document.body.innerHTML = '<div id="map" style="height: 100vh"></div>';
    const tileSources = items.map((canvas) => `${canvas.items[0].items[0].body.service[0].id}/info.json`);
    const viewer = window.OpenSeadragon({ id: "map", tileSources, showNavigationControl: false, drawer: "canvas" });
    const loaded = [];
    viewer.addHandler("tile-loaded", ({ tile }) => loaded.push(tile.getUrl()));
    await new Promise((opened) => viewer.addHandler("open", opened));
    const shown = () => new Promise((done, failed) => {
      viewer.addHandler("tile-load-failed", ({ tile }) => failed(new Error(tile.getUrl())));
      viewer.world.getItemAt(0).addHandler("fully-loaded-change", ({ fullyLoaded }) => fullyLoaded && done());
    });
    await shown();
    viewer.viewport.zoomTo(5, null, true);
    await shown();
    return loaded;
  }, `/requests/${made.code}/records/${made.map}/manifest`);
  assert.ok(tiles.some((it) => it.includes(",512,512/512,512/")), tiles.join("\n"));
});

test("an archivist finds a doubtful copy in its queue, and has it signed", { timeout: 300_000 }, async () => {
  await ready();
  const code = await paid({ kind: "copy", copy_type: "certified", records: [made.photograph] });
  while (!(await portal.api("archivist", `/requests/${code}/flaws`))[0]?.held) await sleep(200);
  const reader = await portal.signedIn("reader", SCREENS.phone);
  await reader.goto(`/requests/${code}`);
  await sees(reader, "Viên chức lưu trữ sẽ đối chiếu");
  await look(reader, "phone", "52-held-copy");

  const desk = await portal.signedIn("archivist", SCREENS.desktop);
  await follow(desk, "Cần đối chiếu");
  await follow(desk, code);
  await sees(desk, "Trang 1: có phần không hiển thị được");
  await look(desk, "desktop", "52-held-copy");
  await press(desk, "Đúng với bản gốc, ký bản sao");
  while (!(await portal.api("reader", `/requests/${code}/files`)).ready) await sleep(200);
  assert.deepEqual(portal.faults, []);
});
