// From registration to reading an open and a conditional document, as four people would do it.

import assert from "node:assert/strict";
import { test } from "node:test";

import { SCREENS, follow, look, press, sees, showsPage, usePortal } from "./support.js";

const PASSWORD = "một mật khẩu dài";
const portal = usePortal();

const linkIn = (mail) => mail.match(/http:\S+/)[0];

async function pickAndRegister(reader, screen, email) {
  await reader.goto("/");
  await look(reader, screen, "01-home");
  await reader.locator("#q").fill("cau ben may");
  await press(reader, "Tìm");
  await look(reader, screen, "02-search");
  await follow(reader, "Báo cáo tiến độ thi công");
  await look(reader, screen, "03-document");
  await follow(reader, "Hồ sơ xây dựng cầu Bến Mây");
  await look(reader, screen, "04-dossier");
  await press(reader, "Đọc hoặc xin bản sao cả hồ sơ");
  await follow(reader, "Đăng ký tài khoản độc giả");

  await reader.getByLabel("Họ và tên").fill(`Độc Giả Thử ${screen}`);
  await reader.getByLabel("Số giấy tờ tùy thân").fill("00000000");
  await reader.getByLabel("Thư điện tử").fill(email);
  await reader.locator("#password").fill(PASSWORD);
  await press(reader, "Gửi đăng ký");
  await sees(reader, "đúng 12 chữ số");
  await look(reader, screen, "05-register");
  await reader.getByLabel("Số giấy tờ tùy thân").fill("000000000000");
  await reader.locator("#password").fill(PASSWORD);
  await reader.getByLabel("Tôi đồng ý").check();
  await press(reader, "Gửi đăng ký");

  await reader.goto(linkIn(await portal.mail(email, "Xác nhận đăng ký")));
  await reader.locator("#password").fill(PASSWORD);
  await press(reader, "Xác nhận");
  await sees(reader, "đang chờ cấp tài khoản");
  await look(reader, screen, "06-account");
}

async function sendRequest(reader, screen) {
  await sees(reader, "1 tài liệu cần người có thẩm quyền cho phép");
  await reader.getByLabel("Lý do cần tài liệu").fill("Tìm giấy tờ đền bù đất của gia đình.");
  const buffer = await reader.screenshot();
  await reader.getByLabel("Giấy tờ kèm theo").setInputFiles({ name: "giấy giới thiệu.png", mimeType: "image/png", buffer });
  await look(reader, screen, "08-basket");
  await press(reader, "Gửi yêu cầu");
  await sees(reader, "giấy giới thiệu.png");
  return (await reader.locator("h1").innerText()).split(" ").at(-1);
}

async function decideAtTheDesk(archivist, screen, code) {
  await archivist.goto("/desk");
  await look(archivist, screen, "09-desk");
  await follow(archivist, code);
  await look(archivist, screen, "10-deciding");
  await follow(archivist, /Xem.*danh sách các hộ/);
  await showsPage(archivist, 1);
  await follow(archivist, "Quay lại yêu cầu");
  await press(archivist, "Duyệt");
  await archivist.getByLabel("Ý kiến trình").fill("Độc giả là người trong hộ được đền bù.");
  await press(archivist, "Trình người có thẩm quyền");
}

async function useTheViewer(reader, screen) {
  const sheet = () => reader.locator("#sheet").boundingBox();
  const fetched = [];
  reader.on("request", (request) => fetched.push(request.url()));
  await follow(reader, /Đọc.*Báo cáo tiến độ/);
  await showsPage(reader, 1);
  await reader.waitForLoadState("networkidle");
  const second = () => fetched.filter((address) => address.endsWith("/2")).length;
  assert.equal(second(), 1, "the next page is fetched ahead");
  await look(reader, screen, "13-viewer");

  const touch = screen === "phone" && (await reader.context().newCDPSession(reader));
  const gesture = async (from, to) => {
    const points = (xs) => xs.map((x, id) => ({ x, y: 350, id }));
    await touch.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: points(from) });
    await touch.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: points(to) });
    await touch.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  };
  await (touch ? gesture([300], [80]) : reader.keyboard.press("ArrowRight"));
  await showsPage(reader, 2);
  assert.equal(second(), 1, "and is not fetched again");

  const upright = await sheet();
  await reader.getByRole("button", { name: "Xoay trang" }).click();
  const turned = await sheet();
  assert.ok(upright.height > upright.width && turned.width > turned.height);
  await (touch ? gesture([140, 220], [80, 280]) : reader.keyboard.press("+"));
  await reader.waitForFunction((width) => document.querySelector("#sheet").clientWidth > width * 1.2, turned.width);

  if (touch) await reader.getByRole("button", { name: "Danh sách trang" }).click();
  await reader.waitForFunction(() => [...document.querySelectorAll("#thumbnails img")].every((image) => image.naturalWidth));
  await look(reader, screen, "14-viewer-turned");
  await reader.locator("#thumbnails a").first().click();
  await showsPage(reader, 1);
  await follow(reader, "Tài liệu sau");
  await sees(reader, "Biên bản nghiệm thu");
}

for (const [screen, options] of Object.entries(SCREENS)) {
  test(`a citizen registers and reads open and conditional documents on a ${screen}`, { timeout: 600_000 }, async () => {
    const email = `${screen}@test.example`;
    const reader = await portal.visitor(options);
    await pickAndRegister(reader, screen, email);

    const archivist = await portal.signedIn("archivist", options);
    await follow(archivist, "Cấp tài khoản");
    await look(archivist, screen, "07-accounts");
    await press(archivist, "Cấp tài khoản", archivist.locator("section", { hasText: email }));
    await reader.goto(linkIn(await portal.mail(email, "đã được cấp")));
    const code = await sendRequest(reader, screen);

    await decideAtTheDesk(archivist, screen, code);
    assert.match(await portal.mail(email, "Kết quả xét duyệt"), /20\.000 đồng/);
    await reader.goto(`/requests/${code}`);
    assert.equal(await reader.getByRole("link", { name: /^Đọc/ }).count(), 0);
    await look(reader, screen, "11-to-pay");
    await press(archivist, "Xác nhận đã thu 20.000 đồng");
    await reader.goto(linkIn(await portal.mail(email, "Đã thu phí")));
    assert.equal(await reader.getByRole("link", { name: /^Đọc/ }).count(), 5);
    await look(reader, screen, "12-readable");
    await useTheViewer(reader, screen);

    const authority = await portal.signedIn("authority", options);
    await authority.goto(linkIn(await portal.mail("thamquyen@demo.example", code)));
    await sees(authority, "Độc giả là người trong hộ được đền bù.");
    await look(authority, screen, "15-authority");
    await press(authority, "Duyệt");
    await reader.goto("/notices");
    await look(reader, screen, "16-notices");
    await follow(reader, "Kết quả xét duyệt");
    await follow(reader, /Đọc.*danh sách các hộ/);
    await showsPage(reader, 1);
    await look(reader, screen, "17-conditional");

    const admin = await portal.signedIn("admin", options);
    await follow(admin, "English");
    await look(admin, screen, "18-admin");
    await follow(admin, "Tariff");
    await look(admin, screen, "19-tariff");
    assert.deepEqual(portal.faults, []);
  });
}

for (const [screen, options] of Object.entries(SCREENS)) {
  test(`a citizen gets a certified copy, and a clerk verifies it, on a ${screen}`, { timeout: 600_000 }, async () => {
    const reader = await portal.signedIn("reader", options);
    await reader.goto("/search?q=tien+do+thi+cong+cau");
    await follow(reader, "Báo cáo tiến độ thi công");
    await press(reader, "Đọc hoặc xin bản sao");
    const certified = reader.locator("label", { hasText: "Bản sao có xác thực" });
    await certified.click();
    await reader.getByLabel("Trang cần sao").fill("2");
    await reader.getByLabel("Gửi qua thư điện tử").check();
    await press(reader, "Tính lại phí");
    assert.match(await certified.innerText(), /22\.000 đồng/);
    await look(reader, screen, "20-order");
    await press(reader, "Gửi yêu cầu");

    const archivist = await portal.signedIn("archivist", options);
    await archivist.goto(reader.url().split("?")[0]);
    await look(archivist, screen, "21-deciding-copy");
    await press(archivist, "Duyệt");
    await press(archivist, "Xác nhận đã thu 22.000 đồng");
    const code = (await reader.locator("h1").innerText()).split(" ").at(-1);
    const mail = await portal.mail("docgia@demo.example", `${code} đã sẵn sàng`);
    assert.match(mail, /đính kèm/);
    await reader.goto(linkIn(mail));
    await look(reader, screen, "22-copy");
    const [download] = await Promise.all([reader.waitForEvent("download"), reader.getByRole("link", { name: /^Tải về/ }).click()]);

    const clerk = await portal.visitor(options);
    await clerk.goto("/verify");
    await clerk.getByLabel("Tệp bản sao").setInputFiles(await download.path());
    await press(clerk, "Kiểm tra");
    await sees(clerk, "trùng khớp hoàn toàn");
    await look(clerk, screen, "23-verified");

    await archivist.reload();
    await follow(archivist, /^\w{4}-\w{4}-\w{4}$/);
    await archivist.getByText("Thu hồi bản sao này").click();
    await archivist.locator("#reason").fill("Cấp nhầm trang.");
    await press(archivist, "Thu hồi");
    await sees(archivist, "Bản sao đã bị thu hồi");
    await look(archivist, screen, "24-revoked");
    assert.deepEqual(portal.faults, []);
  });
}

test("the viewer turns pages without JavaScript", { timeout: 120_000 }, async () => {
  const archivist = await portal.signedIn("archivist", { ...SCREENS.desktop, javaScriptEnabled: false });
  await follow(archivist, (await portal.api("archivist", "/desk/requests")).entries[0].code);
  await follow(archivist, /Xem.*Báo cáo sơ kết/);
  await follow(archivist, "Trang sau");
  assert.match(await archivist.locator("#image").getAttribute("src"), /\/2$/);
  assert.ok((await archivist.locator("#image").boundingBox()).height > 1000);
});
