// What each role finds first, bulk approval that skips a request, and the admin's tests.

import assert from "node:assert/strict";
import { test } from "node:test";

import { SCREENS, look, press, usePortal } from "./support.js";

const portal = usePortal();

test("each role's own queue comes first, and bulk approval names what it has skipped", async () => {
  const { hits } = await portal.api("reader", "/search?level=document&access=open&q=cau");
  const ask = ({ id }) => portal.api("reader", "/requests", { kind: "read", purpose: "01", records: [id] });
  const [kept, cancelled] = [await ask(hits[0]), await ask(hits[1])];
  const authority = await portal.signedIn("authority", SCREENS.desktop);
  assert.match(await authority.locator(".tabs.day a").first().innerText(), /^Chờ người có thẩm quyền/);
  await look(authority, "desktop", "desk-authority");

  const page = await portal.signedIn("archivist", SCREENS.desktop);
  assert.match(await page.locator(".tabs.day a").first().innerText(), /^Chờ xét duyệt/);
  await look(page, "desktop", "desk-archivist");
  for (const { code } of [kept, cancelled]) await page.getByRole("checkbox", { name: code }).check();
  await portal.api("reader", `/requests/${cancelled.code}/cancellation`, {});
  await press(page, "Duyệt các yêu cầu đã chọn");
  const outcome = await page.getByRole("status").innerText();
  assert.ok(outcome.includes(cancelled.code) && !outcome.includes(kept.code), outcome);
  await page.setViewportSize(SCREENS.phone.viewport);
  await look(page, "phone", "desk-skipped");
});

test("the admin's checklist sends a real mail and makes a signature", async () => {
  const page = await portal.signedIn("admin", SCREENS.desktop);
  await page.goto("/admin/setup");
  await press(page, "Gửi thư thử cho tôi");
  assert.match(await portal.mail((await portal.api("admin", "/me")).email, "Thư thử"), /đã gửi được thư/);
  await press(page, "Ký thử");
  const done = (await portal.api("admin", "/admin/setup")).filter(({ state }) => state === "done").map(({ task }) => task);
  assert.ok(done.includes("mail") && done.includes("signing"), done.join());
  await look(page, "desktop", "setup");
  assert.deepEqual(portal.faults, []);
});
