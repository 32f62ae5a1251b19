// Three readers pay in their own ways, and the archive accounts for it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";

import { SCREENS, follow, look, press, sees, showsPage, usePortal } from "./support.js";

const { phone, desktop } = SCREENS;
const PASSWORD = "một mật khẩu dài";
const LONG = { timeout: 600_000 };
const portal = usePortal();

/** What a camera would read from the screen. */
async function scan(code) {
  const input = await code.screenshot();
  return execFileSync("zbarimg", ["--quiet", "--raw", "--nodbus", "png:-"], { input }).toString().trim();
}

/** The fields of a VietQR text, by tag. */
function fields(text) {
  if (!text) return {};
  const end = 4 + Number(text.slice(2, 4));
  return { [text.slice(0, 2)]: text.slice(4, end), ...fields(text.slice(end)) };
}

async function pick(page) {
  await page.goto("/search?q=tien+do+thi+cong+cau");
  await follow(page, "Báo cáo tiến độ thi công");
  await press(page, "Đọc hoặc xin bản sao");
}

/** Returns the reader's page, and the archivist's with the request approved. */
async function askWithPriority(label) {
  const reader = await portal.signedIn("reader", phone);
  await pick(reader);
  await reader.getByLabel("Đối tượng ưu tiên").selectOption({ label });
  await reader.getByLabel("Giấy tờ kèm theo").setInputFiles({ name: "thẻ.png", mimeType: "image/png", buffer: await reader.screenshot() });
  await press(reader, "Gửi yêu cầu");
  const archivist = await portal.signedIn("archivist", desktop);
  await archivist.goto(reader.url().split("?")[0]);
  await press(archivist, "Nhận phụ trách");
  await press(archivist, "Duyệt");
  return [reader, archivist];
}

async function download(page, control) {
  const [file] = await Promise.all([page.waitForEvent("download"), control.click()]);
  return file.path();
}

const textOf = (pdf) => execFileSync("pdftotext", ["-layout", pdf, "-"]).toString();

test("a student pays half by QR, and the page opens by itself", LONG, async () => {
  const [reader, archivist] = await askWithPriority("Học sinh, sinh viên, học viên, nghiên cứu sinh");
  await reader.reload();
  assert.equal(await reader.locator("img.qr").count(), 0, "nothing is to be paid before the claim is judged");
  await press(archivist, "Chấp nhận ưu tiên");
  await reader.reload();
  await sees(reader, "giảm 50%");
  await look(reader, "phone", "50-qr");
  const code = fields(await scan(reader.locator("img.qr")));
  assert.equal(code[54], "10000");

  const bank = await portal.visitor(phone);
  await bank.goto("/demo/bank");
  await bank.getByLabel("Số tiền").fill(code[54]);
  await bank.getByLabel("Nội dung chuyển khoản").fill(fields(code[62])["08"]);
  await look(bank, "phone", "51-bank");
  await press(bank, "Giả vờ chuyển khoản");

  const receipt = await download(reader, reader.getByRole("link", { name: "In biên lai" }));
  assert.match(textOf(receipt), /Mười nghìn đồng/);
  await follow(reader, /^Đọc/);
  await showsPage(reader, 1);
  await archivist.reload();
  await look(archivist, "desktop", "52-paid");
  assert.deepEqual(portal.faults, []);
});

test("news of a payment neither leaves the page nor discards what is being typed", LONG, async () => {
  const reader = await portal.signedIn("reader", phone);
  await pick(reader);
  await reader.locator("label", { hasText: "Bản sao có xác thực" }).click();
  await press(reader, "Gửi yêu cầu");
  const archivist = await portal.signedIn("archivist", desktop);
  await archivist.goto(reader.url().split("?")[0]);
  await press(archivist, "Duyệt");
  await reader.reload();
  const navigations = [];
  reader.on("framenavigated", (frame) => navigations.push(frame.url()));
  const message = reader.getByLabel("Hỏi hoặc trả lời cơ quan lưu trữ");
  await message.fill("Tôi đang gõ dở");
  await press(archivist, /Xác nhận đã thu/);
  await reader.locator("img.qr").waitFor({ state: "detached" });
  await reader.locator("[data-newer]").waitFor();
  assert.equal(await message.inputValue(), "Tôi đang gõ dở");
  await look(reader, "phone", "52-typing");

  await message.fill("");
  await message.blur();
  await reader.getByRole("link", { name: "In biên lai" }).waitFor();
  assert.deepEqual([navigations, portal.faults], [[], []]);
});

test("a pensioner answers a question and reads without paying", LONG, async () => {
  const [reader, archivist] = await askWithPriority("Người hưởng chế độ hưu trí");
  await archivist.getByLabel("Hỏi hoặc trả lời độc giả").fill("Bác cần tài liệu cho hồ sơ hưu trí của chính mình phải không ạ?");
  await press(archivist, "Gửi tin nhắn");
  await portal.mail("docgia@demo.example", "Có tin nhắn");
  await reader.reload();
  await reader.getByLabel("Hỏi hoặc trả lời cơ quan lưu trữ").fill("Vâng, đúng vậy.");
  await press(reader, "Gửi tin nhắn");
  await archivist.reload();
  await sees(archivist, "Vâng, đúng vậy.");
  await press(archivist, "Chấp nhận ưu tiên");
  await reader.reload();
  assert.equal(await reader.locator("img.qr").count(), 0);
  await look(reader, "phone", "53-exempt");
  await follow(reader, /^Đọc/);
  await showsPage(reader, 1);
  assert.deepEqual(portal.faults, []);
});

test("a walk-in with only a telephone number is served at the counter and reads at home", LONG, async () => {
  const archivist = await portal.signedIn("archivist", desktop);
  await follow(archivist, "Độc giả");
  await follow(archivist, "Lập tài khoản tại quầy");
  await archivist.getByLabel("Họ và tên").fill("Lò Văn Hư Cấu");
  await archivist.getByLabel("Số giấy tờ tùy thân").fill("000000000000");
  await archivist.getByLabel("Số điện thoại").fill("0000 000 001");
  await archivist.getByLabel("Độc giả đã đọc").check();
  await look(archivist, "desktop", "54-counter");
  await press(archivist, "Cấp tài khoản");
  await look(archivist, "desktop", "55-slip");
  const link = await scan(archivist.locator("svg.qr"));

  await pick(archivist);
  await archivist.getByLabel("Lập hộ độc giả").fill("0000000001");
  await press(archivist, "Gửi yêu cầu");
  await press(archivist, "Duyệt");
  await press(archivist, "Xác nhận đã thu 20.000 đồng");
  assert.match(textOf(await download(archivist, archivist.getByRole("link", { name: "In biên lai" }))), /Lò Văn Hư Cấu/);
  await archivist.goto("/desk");
  await archivist.getByLabel("Mã yêu cầu hoặc độc giả").fill("lo van");
  await press(archivist, "Mở");
  await follow(archivist, "Lò Văn Hư Cấu");
  await look(archivist, "desktop", "56-reader");

  const reader = await portal.visitor(phone);
  await reader.goto(link);
  await reader.locator("#password").fill(PASSWORD);
  await press(reader, "Lưu mật khẩu");
  await reader.locator("#login").fill("0000000001");
  await reader.locator("#password").fill(PASSWORD);
  await press(reader, "Đăng nhập");
  await follow(reader, /YC\d/);
  await follow(reader, /^Đọc/);
  await showsPage(reader, 1);

  await reader.goto("/account/profile");
  assert.equal(await reader.getByLabel("Họ và tên").inputValue(), "Lò Văn Hư Cấu");
  await look(reader, "phone", "57-profile");
  await reader.goto("/account/security");
  await reader.getByText("Thiết lập", { exact: true }).click();
  await look(reader, "phone", "58-security");
  const secret = new URL(await scan(reader.locator("svg.qr"))).searchParams.get("secret");
  await reader.locator("#otp").fill(execFileSync("oathtool", ["--totp", "--base32", secret]).toString().trim());
  await reader.locator("#otp_password").fill(PASSWORD);
  await press(reader, "Bật xác thực hai bước");
  assert.equal(await reader.locator(".secrets li").count(), 10);
  assert.deepEqual(portal.faults, []);
});

test("the stand-in gateway pays an invoice, and staff account for the month", LONG, async () => {
  const reader = await portal.signedIn("reader", desktop);
  await follow(reader, (await portal.api("reader", "/requests")).entries.findLast(({ status }) => status === "to_pay").code);
  await follow(reader, "Thanh toán qua VNPAY");
  await press(reader, "Hủy giao dịch");
  await look(reader, "desktop", "59-unpaid");
  await follow(reader, "Thanh toán qua VNPAY");
  await press(reader, "Giả vờ trả");
  await reader.getByRole("link", { name: /^Đọc/ }).first().waitFor();

  for (const [screen, options] of Object.entries(SCREENS)) {
    const archivist = await portal.signedIn("archivist", options);
    await follow(archivist, "Thu phí");
    await look(archivist, screen, "60-payments");
    const admin = await portal.signedIn("admin", options);
    for (const [name, shot] of [["Cán bộ", "61-staff"], ["Lịch làm việc", "62-calendar"], ["Báo cáo", "63-reports"], ["Nhật ký hoạt động", "64-audit"]]) {
      await follow(admin, name);
      await look(admin, screen, shot);
    }
  }
  const head = await portal.signedIn("authority", desktop);
  await follow(head, "Báo cáo");
  await head.getByLabel("Loại sổ").selectOption("fees");
  assert.match(textOf(await download(head, head.getByRole("button", { name: "Tải tệp PDF" }))), /Nộp ngân sách nhà nước/);
  assert.deepEqual(portal.faults, []);
});
