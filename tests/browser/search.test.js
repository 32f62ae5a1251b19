// Finding records as a researcher would, and curating a topic as an archivist would.

import assert from "node:assert/strict";
import { test } from "node:test";

import { SCREENS, follow, look, press, sees, showsPage, usePortal } from "./support.js";

const portal = usePortal();

const total = async (page) => parseInt(await page.getByRole("heading", { name: /\d kết quả$/ }).innerText());

for (const [screen, options] of Object.entries(SCREENS)) {
  test(`a researcher is helped to type, saves a search and finds words on a page, on a ${screen}`, { timeout: 300_000 }, async () => {
    const reader = await portal.signedIn("reader", options);
    await reader.goto("/");
    await reader.locator("#q").pressSequentially("nghiem thu cau be");
    await reader.getByRole("option").first().waitFor();
    await look(reader, screen, "30-suggestions");
    await reader.keyboard.press("ArrowDown");
    await reader.keyboard.press("Enter");
    await sees(reader, "Đường dẫn cố định");
    assert.match(await reader.locator("h1").innerText(), /nghiệm thu/i);

    await reader.goto("/search?q=quyeets+ddinhj");
    await follow(reader, "quyết định");
    await look(reader, screen, "31-results");
    await follow(reader, "Tra cứu nâng cao");
    await look(reader, screen, "32-advanced");
    await reader.getByLabel("Nội dung tài liệu").fill("Nguyễn Thị Mận");
    await press(reader, "Tìm");
    await press(reader, "Lưu");
    await sees(reader, "Đã lưu tìm kiếm");
    await look(reader, screen, "33-saved");

    const archivist = await portal.signedIn("archivist", options);
    await follow(archivist, (await portal.api("archivist", "/desk/requests")).entries[0].code);
    await follow(archivist, /Xem.*Báo cáo sơ kết/);
    await archivist.locator("#find summary").click();
    await archivist.getByRole("searchbox").fill("xoa mu chu");
    await press(archivist, "Tìm");
    await showsPage(archivist, 1);
    const box = archivist.locator("#boxes rect").first();
    await box.waitFor();
    await look(archivist, screen, "34-found");
    await archivist.getByRole("link", { name: "Trang sau" }).click();
    await showsPage(archivist, 2);
    await archivist.locator("#found a").first().click();
    await box.waitFor();
    await archivist.getByRole("button", { name: "Xoay" }).click();
    const [sheet, turned] = await Promise.all([archivist.locator("#image"), archivist.locator("#boxes")].map((it) => it.boundingBox()));
    assert.deepEqual(turned, sheet);

    await archivist.goto("/topics");
    await archivist.getByLabel("Tiêu đề").fill(`Giáo dục ${screen}`);
    await press(archivist, "Tạo chuyên đề");
    await archivist.getByLabel("Mã lưu trữ cần thêm").fill("VK.P03.01\nVK.P03.02");
    await press(archivist, "Thêm vào chuyên đề");
    await sees(archivist, "2 hồ sơ, tài liệu");
    await look(archivist, screen, "35-topic");
    await archivist.goto("/desk/abbreviations");
    await look(archivist, screen, "36-abbreviations");
    await reader.goto("/topics");
    await look(reader, screen, "37-topics");
    assert.deepEqual(portal.faults, []);
  });
}

test("narrowing, sorting and searching again work without JavaScript", { timeout: 120_000 }, async () => {
  const visitor = await portal.visitor({ ...SCREENS.desktop, javaScriptEnabled: false });
  await visitor.goto("/search");
  const all = await total(visitor);
  const bar = visitor.locator('.histogram a:has(rect[height="100"])').first();
  const promised = parseInt((await bar.getAttribute("title")).split(": ")[1]);
  await bar.click();
  await sees(visitor, "Từ năm:");
  assert.ok(promised < all);
  assert.equal(await total(visitor), promised);
  await follow(visitor, /^Tài liệu$/);
  await follow(visitor, "Cũ nhất");
  await visitor.locator("#q").fill("tinh");
  await press(visitor, "Tìm");
  assert.deepEqual([...new URL(visitor.url()).searchParams.keys()].sort(), ["from", "level", "q", "sort", "to"]);
});

test("a citizen's papers are found by name, and older wording is searched too", { timeout: 300_000 }, async () => {
  const [reader, archivist, authority] = [await portal.signedIn("reader", SCREENS.phone), await portal.signedIn("archivist", SCREENS.desktop), await portal.signedIn("authority", SCREENS.desktop)];
  const first = async (access) => (await portal.api("reader", `/search?level=document&medium=text&digitised=true&access=${access}`)).hits[0].id;
  for (const [page, access, text] of [[archivist, "open", "Chánh-phủ gởi Tourane"], [authority, "conditional", "Bà Lê Thị Sáu, sinh năm 1941"]]) {
    await page.goto(`/records/${await first(access)}`);
    await follow(page, "Sửa chữ của trang");
    await look(page, "desktop", "38-page-text");
    await page.getByLabel("Chữ trên trang").fill(text);
    await press(page, "Lưu");
  }
  await authority.goto("/desk/openings");
  await press(authority, /^Cho phép/, authority.locator("li", { has: authority.getByRole("button", { name: /^Cho phép/ }) }).first());
  await look(authority, "desktop", "39-powers");

  await reader.goto("/search?q=chính+phủ+gửi+Đà+Nẵng");
  await sees(reader, "Đã tìm cả cách viết khác");
  await look(reader, "phone", "40-other-wording");
  await follow(reader, "Chỉ tìm đúng như đã gõ");
  assert.equal(await reader.locator("mark", { hasText: "Tourane" }).count(), 0);
  await follow(reader, "Tìm giấy tờ của tôi");
  await reader.getByLabel("Họ và tên người cần tìm").fill("Lê Thị Sáu");
  await look(reader, "phone", "41-my-papers");
  await press(reader, "Gửi yêu cầu");
  await sees(reader, "đang tìm giấy tờ của Lê Thị Sáu");
  await look(reader, "phone", "42-seeking");

  await archivist.goto(new URL(reader.url()).pathname);
  await follow(archivist, "Tìm giấy tờ của Lê Thị Sáu");
  await press(archivist, "Tìm trong tài liệu có điều kiện");
  for (let tries = 0; tries < 60 && (await archivist.getByText("Đang tìm").count()) > 0; tries++) await follow(archivist, /Tải lại/);
  await archivist.getByRole("checkbox").check();
  await look(archivist, "desktop", "43-found-papers");
  await press(archivist, "Kết thúc việc tìm");
  await sees(archivist, "Tìm được 1 tài liệu");
  assert.deepEqual(portal.faults, []);
});
