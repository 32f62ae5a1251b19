// The main journeys by keyboard alone and without JavaScript, and what a catalogue page weighs.

import assert from "node:assert/strict";
import { test } from "node:test";

import { SCREENS, sees, usePortal } from "./support.js";

const portal = usePortal();
const MOST_TABS = 120;

async function tabTo(page, target) {
  for (let tabs = 0; !(await target.evaluate((element) => element === document.activeElement)); tabs++) {
    assert.ok(tabs < MOST_TABS, `the keyboard does not reach ${target}`);
    await page.keyboard.press("Tab");
  }
  assert.notEqual(await target.evaluate((element) => getComputedStyle(element).outlineStyle), "none", `${target} does not show its focus`);
}

const enter = (page) => Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);

async function use(page, role, name) {
  await tabTo(page, page.getByRole(role, { name }).first());
  await enter(page);
}

async function type(page, field, text) {
  await tabTo(page, field);
  await page.keyboard.type(text);
}

/** Returns the code of the request, and how many screens it took from the home page on. */
async function ask(reader, choices) {
  const screens = [];
  reader.on("load", () => screens.push(reader.url()));
  await reader.goto("/");
  await type(reader, reader.locator("#q"), "tien do thi cong cau");
  await enter(reader);
  await use(reader, "link", "Báo cáo tiến độ thi công");
  await use(reader, "button", "Đọc hoặc xin bản sao");
  await tabTo(reader, reader.getByRole("radio", { name: /Đọc trực tuyến/ }));
  for (let down = 0; down < choices; down++) await reader.keyboard.press("ArrowDown");
  await type(reader, reader.getByLabel("Lý do cần tài liệu"), "Làm chế độ hưu trí");
  await use(reader, "button", "Gửi yêu cầu");
  return [(await reader.locator("h1").innerText()).split(" ").at(-1), screens.length];
}

for (const javaScriptEnabled of [true, false]) {
  test(`a citizen gets a certified copy and reads, by keyboard, ${javaScriptEnabled ? "with" : "without"} JavaScript`, { timeout: 600_000 }, async () => {
    const options = { ...SCREENS.desktop, javaScriptEnabled };
    const [reader, archivist] = [await portal.signedIn("reader", options), await portal.signedIn("archivist", options)];
    const [[copy, screens], [reading]] = [await ask(reader, 2), await ask(reader, 0)];
    assert.ok(screens <= 5, `${screens} screens`);
    for (const code of [copy, reading]) {
      await archivist.goto("/desk");
      await use(archivist, "link", code);
      await use(archivist, "button", "Duyệt");
      // The second time, the reader still has the first grant to read, and pays for the copy only.
      if (javaScriptEnabled || code === copy) await use(archivist, "button", /^Xác nhận đã thu/);
    }

    await portal.mail("docgia@demo.example", `${copy} đã sẵn sàng`);
    await use(reader, "link", "Yêu cầu của tôi");
    await use(reader, "link", copy);
    await sees(reader, "Bản sao có xác thực");
    await tabTo(reader, reader.getByRole("link", { name: /^Tải về/ }));
    const [download] = await Promise.all([reader.waitForEvent("download"), reader.keyboard.press("Enter")]);
    assert.match(download.suggestedFilename(), /_ban-sao\.pdf$/);

    await reader.goto(`/requests/${reading}`);
    await use(reader, "link", /^Đọc/);
    await tabTo(reader, reader.getByRole("link", { name: "Trang sau" }));
    await reader.keyboard.press("Enter");
    await reader.locator('#image[alt$=" 2"]').waitFor();
    assert.deepEqual(portal.faults, []);
  });
}

test("a catalogue page with all that it loads weighs under 100 kB", { timeout: 120_000 }, async (context) => {
  const dossier = (await portal.api("reader", "/search?level=dossier")).hits[0].id;
  for (const address of ["/", "/search", "/search?q=quyet+dinh&per_page=100", "/fonds", `/records/${dossier}`]) {
    const [page, sizes] = [await portal.visitor(SCREENS.phone), []];
    page.on("requestfinished", (request) => sizes.push(request.sizes()));
    await page.goto(address, { waitUntil: "networkidle" });
    const bytes = (await Promise.all(sizes)).reduce((sum, size) => sum + size.responseBodySize + size.responseHeadersSize, 0);
    context.diagnostic(`${address}: ${bytes} bytes in ${sizes.length} answers`);
    assert.ok(sizes.length > 2 && bytes < 100_000, `${address}: ${bytes}`);
  }
});
