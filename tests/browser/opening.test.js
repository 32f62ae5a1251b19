// A pensioner's redacted copy, an exhibition as a visitor, and a booked visit.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";

import { SCREENS, follow, look, press, sees, showsPage, usePortal } from "./support.js";

const portal = usePortal();
const idOf = async (code) => (await portal.api("reader", `/search?code=${code}&level=document`)).hits[0].id;

async function approveAndPay(code) {
  await portal.api("archivist", "/desk/approvals", { requests: [code] });
  const amount = (await portal.api("archivist", `/requests/${code}`)).amount_due;
  if (amount > 0) await portal.api("archivist", `/requests/${code}/payments`, { method: "counter", amount });
}

test("a pensioner gets a certified copy of a list with only her own line", async () => {
  const record = await idOf("VK.P02.04.0000001");
  const { code } = await portal.api("reader", "/requests", { kind: "copy", copy_type: "certified", purpose: "01", records: [record] });
  const desk = await portal.signedIn("archivist", SCREENS.desktop);
  await desk.goto(`/requests/${code}`);
  await follow(desk, "Che nội dung");
  await desk.getByLabel("Tìm họ tên").fill("nguyen thi man");
  await press(desk, /^Xem$/);
  await sees(desk, "Số định danh: 000000101");
  await look(desk, "desktop", "redaction-suggestions");
  await desk.locator("#redaction #reason").fill("Thông tin của người khác");
  await press(desk, "Chỉ giữ dòng có họ tên này");

  // The heading, by keyboard alone.
  await desk.locator("#sheet").focus();
  for (const [key, times] of [["ArrowLeft", 10], ["ArrowUp", 10], ["Shift+ArrowRight", 70], ["Shift+ArrowDown", 22]]) {
    for (let pressed = 0; pressed < times; pressed++) await desk.keyboard.press(key);
  }
  await sees(desk, "rộng 100%, cao 25%");
  await press(desk, "Chỉ giữ vùng này");
  await desk.getByText("Phần chữ còn tìm kiếm").click();
  const left = await desk.locator(".remark.lines").innerText();
  assert.ok(left.includes("000000102") && left.includes("THÔNG BÁO") && !/00000010[134]/.test(left), left);
  await look(desk, "desktop", "redaction-done");
  await desk.setViewportSize(SCREENS.phone.viewport);
  await look(desk, "phone", "redaction-done");
  await approveAndPay(code);

  const reader = await portal.signedIn("reader", SCREENS.phone);
  await portal.mail("docgia@demo.example", `${code} đã sẵn sàng`);
  await reader.goto(`/requests/${code}`);
  await sees(reader, "Một phần nội dung được che");
  await look(reader, "phone", "redacted-request");
  const [download] = await Promise.all([reader.waitForEvent("download"), reader.getByRole("link", { name: "Tải về" }).first().click()]);
  const picture = execFileSync("pdftoppm", ["-r", "200", "-png", "-singlefile", await download.path()], { maxBuffer: 1 << 26 });
  const seen = execFileSync("tesseract", ["-", "-", "-l", "vie", "--psm", "11"], { input: picture, stdio: "pipe" }).toString();
  assert.ok(seen.includes("000000102") && !/00000010[134]|Bính|Sương/.test(seen), seen);
  assert.match(execFileSync("pdftotext", [await download.path(), "-"]).toString(), /ĐÃ CHE MỘT PHẦN/);
  assert.deepEqual(portal.faults, []);
});

for (const screen of Object.keys(SCREENS)) {
  test(`a visitor walks through an exhibition, on a ${screen}`, async () => {
    const page = await portal.visitor(SCREENS[screen]);
    const loadPictures = () => page.locator("main img").evaluateAll((all) => Promise.all(all.map((it) => Object.assign(it, { loading: "eager" }).decode())));
    await page.goto("/");
    assert.ok((await page.locator("body > header").boundingBox()).height < SCREENS[screen].viewport.height / 5);
    await loadPictures();
    await look(page, screen, "home-with-exhibition");
    await follow(page, "Bến Mây qua ảnh và bản đồ");
    await sees(page, "Chuyến đò đầu tiên trong ngày");
    assert.equal((await loadPictures()).length, 7);
    await look(page, screen, "exhibition");
    await Promise.all([page.waitForEvent("load"), page.locator("main img").first().click()]);
    await showsPage(page, 1);
    await look(page, screen, "published-viewer");
    await page.goto("/search?fonds=P04&level=document");
    assert.equal((await loadPictures()).length, 7);
    await look(page, screen, "search-with-thumbnails");
    assert.deepEqual(portal.faults, []);
  });
}

test("a reader books a visit, and staff fetch the dossier and take it back", async () => {
  const { code } = await portal.api("reader", "/requests", { kind: "read", purpose: "01", records: [await idOf("VK.P04.02.0000001")] });
  await approveAndPay(code);
  const reader = await portal.signedIn("reader", SCREENS.phone);
  await reader.goto(`/requests/${code}`);
  await reader.getByLabel("Buổi đến đọc").selectOption({ index: 1 });
  await press(reader, "Đặt lịch");
  await sees(reader, "Đã đặt lịch đến phòng đọc.");
  await look(reader, "phone", "visit-booked");
  assert.match(await portal.mail("docgia@demo.example", "Đã đặt lịch"), /(Sáng|Chiều) \d\d\//);

  // She comes today instead, which has to be a working day whenever this runs.
  const today = new Date(Date.now() + 7 * 3_600_000).toISOString().slice(0, 10);
  await portal.api("admin", "/admin/calendar", { first_day: today, last_day: today, day_kind: "working", note: "Làm bù" });
  await press(reader, "Hủy lịch");
  await portal.api("archivist", `/requests/${code}/visits`, { day: today, half: "afternoon" });
  const desk = await portal.signedIn("archivist", SCREENS.phone);
  await desk.goto("/desk/visits");
  await sees(desk, "Kho 2, giá 14, hộp 37");
  const [slip] = await Promise.all([desk.waitForEvent("download"), desk.getByRole("link", { name: "In phiếu rút hồ sơ" }).click()]);
  assert.match(execFileSync("pdftotext", [await slip.path(), "-"]).toString(), /hộp 37/);
  await press(desk, "Giao cho độc giả");
  await look(desk, "phone", "dossier-out");
  await press(desk, "Đã trả về kho");
  await sees(desk, "Mọi hồ sơ đều ở trong kho.");
  assert.deepEqual(portal.faults, []);
});
