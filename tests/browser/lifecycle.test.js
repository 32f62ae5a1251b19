// A transfer from its registration to a reader's copy, and a record to its destruction.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";

import { SCREENS, follow, look, press, sees, usePortal } from "./support.js";

const portal = usePortal();
const DOCUMENTS = ["Quyết định nạo vét kênh Trúc Ninh", "Báo cáo nạo vét kênh Trúc Ninh"];

/** The office's own work: Chromium prints its documents, and `pack` makes their SIP. */
async function makeSip(transfer) {
  const [folder, printer] = [join(portal.data, "office"), await portal.visitor(SCREENS.desktop)];
  const rows = ["Mã phông;Mã hồ sơ;Tiêu đề hồ sơ;Thời hạn bảo quản;Chế độ sử dụng hồ sơ;Trích yếu nội dung;Đường dẫn file;Mức độ tin cậy"];
  await mkdir(folder);
  for (const [index, title] of DOCUMENTS.entries()) {
    await printer.setContent(`<h1>${title}</h1>`);
    await printer.pdf({ path: join(folder, `${index}.pdf`) });
    rows.push(`P05;P05.2020.01;Hồ sơ nạo vét kênh;Vĩnh viễn;Công khai;${title};${index}.pdf;Gốc điện tử`);
  }
  await writeFile(join(folder, "a.csv"), rows.join("\n"));
  portal.run(folder, "pack", "a.csv", "--out", ".", "--sip", transfer);
  return join(folder, "P05.2020.01.zip");
}

async function textOf(page, link) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("link", { name: link }).first().click()]);
  return execFileSync("pdftotext", [await download.path(), "-"]).toString().replace(/\s+/g, " ");
}

/** Loads the page anew, fills in fields by their ids, and presses a button. */
async function step(page, address, button, fields = {}) {
  await page.goto(address);
  for (const [name, text] of Object.entries(fields)) await page.locator(`#${name}`).fill(text);
  await press(page, new RegExp(`^${button}$`));
  assert.equal(await page.locator(".message.bad").count(), 0, await page.locator("main").innerText());
}

test("a transfer goes from its registration, through one returned document, to a reader's copy", async () => {
  const office = await portal.signedIn("reader", SCREENS.phone);
  const [desk, authority] = [await portal.signedIn("archivist", SCREENS.desktop), await portal.signedIn("authority", SCREENS.desktop)];
  const registration = { contents: "Hồ sơ năm 2020", list: "P05.2020.01\tHồ sơ nạo vét kênh", expected_on: "2099-01-01", contact: "Văn thư" };
  await step(office, "/transfers", "Đăng ký nộp lưu", registration);
  const [address, code] = [new URL(office.url()).pathname, (await office.locator("h1").innerText()).split(" ").at(-1)];
  await step(desk, address, "Đồng ý thu nộp");
  await portal.mail("docgia@demo.example", `${code}: Đồng ý`);

  await office.goto(address);
  await office.getByLabel("Các gói SIP").setInputFiles(await makeSip(code));
  await office.getByRole("button", { name: "Tải gói tin lên" }).click();
  await office.locator("#packages").getByText("Đã nhận").waitFor();
  await look(office, "phone", "transfer-uploaded");
  await step(office, address, "Xác nhận đã nộp xong");

  await step(desk, address, "Tiếp nhận");
  await desk.getByLabel(DOCUMENTS[1]).check();
  await desk.locator("#reason").fill("Thiếu chữ ký của người có thẩm quyền");
  await look(desk, "desktop", "transfer-appraisal");
  await press(desk, "Đánh giá không đạt");
  await press(desk, "Đánh giá đạt");
  await step(desk, address, "Trình phê duyệt", { note: "Đề nghị nhận một tài liệu." });
  assert.equal((await portal.api("reader", "/search?fonds=P05")).total, 0);
  await step(authority, address, "Phê duyệt", { number: "15/QĐ-LTLS" });

  await portal.mail("docgia@demo.example", `${code}: Hoàn thành`);
  await office.goto(address);
  await look(office, "phone", "transfer-completed");
  assert.match(await textOf(office, "Biên bản trả lại"), /Thiếu chữ ký/);
  assert.equal(await office.getByRole("link", { name: DOCUMENTS[1], exact: true }).count(), 0);
  await follow(office, new RegExp(`^${DOCUMENTS[0]}$`));
  const records = [office.url().split("/").at(-1)];
  const request = (await portal.api("reader", "/requests", { kind: "copy", copy_type: "certified", purpose: "01", records })).code;
  await portal.api("archivist", "/desk/approvals", { requests: [request] });
  const amount = (await portal.api("archivist", `/requests/${request}`)).amount_due;
  await portal.api("archivist", `/requests/${request}/payments`, { method: "counter", amount });
  await portal.mail("docgia@demo.example", `${request} đã sẵn sàng`);
  await office.goto(`/requests/${request}`);
  assert.match(await textOf(office, "Tải về"), /kênh Trúc Ninh/);
  assert.deepEqual(portal.faults, []);
});

test("a record goes from the year's list to its destruction", async () => {
  const [desk, authority] = [await portal.signedIn("archivist", SCREENS.desktop), await portal.signedIn("authority", SCREENS.phone)];
  const address = "/disposals/1";
  await step(authority, address, "Trả lại để sửa", { note: "Hồ sơ văn phòng phẩm còn cần cho kiểm toán." });
  await desk.goto(address);
  const record = await desk.locator("#entries li", { hasText: "giấy mời" }).locator("a.code").getAttribute("href");
  await desk.getByLabel("Hồ sơ mua văn phòng phẩm").check();
  await desk.locator("#reason").fill("Phục vụ kiểm toán");
  await look(desk, "desktop", "disposal-listed");
  await press(desk, "Giữ lại các mục");
  await step(desk, address, "Đề nghị hủy", { note: "Đã hết thời hạn lưu trữ." });
  await step(desk, address, "Ghi ý kiến thẩm định", { number: "88/SNV", signer: "Giám đốc Sở Nội vụ", note: "Nhất trí." });
  await step(authority, address, "Quyết định hủy", { number: "16/QĐ-LTLS" });
  await sees(authority, "Được hủy từ ngày");
  await look(authority, "phone", "disposal-decided");
  await desk.goto(address);
  assert.equal(await desk.getByRole("button", { name: "Hủy vĩnh viễn" }).count(), 0);

  const waitOut = "import sqlite3, sys; sqlite3.connect(sys.argv[1], isolation_level=None).execute('UPDATE disposals SET destroy_from = 0')";
  execFileSync("python3", ["-c", waitOut, join(portal.data, "phongdoc.sqlite3")]);
  await step(desk, address, "Hủy vĩnh viễn");
  await sees(desk, "Đã hủy xong");
  await look(desk, "desktop", "disposal-completed");
  assert.match(await textOf(desk, "Biên bản hủy"), /Tập giấy mời/);
  assert.equal((await desk.goto(record)).status(), 404);
  assert.ok((await portal.api("reader", "/search?q=%22van+phong+pham%22")).total > 0);
  assert.deepEqual(portal.faults, []);
});
