// A reader plays a sound recording and a film. The demo has neither, so the archivist takes them in.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { SCREENS, follow, look, press, sees, usePortal } from "./support.js";

const portal = usePortal({ PATH: process.env.PATH });
const file = (name, buffer) => ({ name, buffer, mimeType: "application/octet-stream" });

function generated(name, source) {
  const folder = mkdtempSync(join(tmpdir(), "phongdoc-player-"));
  try {
    execFileSync("ffmpeg", ["-v", "error", "-f", "lavfi", "-i", source, "-t", "3", "-pix_fmt", "yuv420p", join(folder, name)]);
    return file(name, readFileSync(join(folder, name)));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

test("a recording and a film play, on a page that fits and passes axe-core", { timeout: 300_000 }, async () => {
  const desk = await portal.signedIn("archivist", SCREENS.desktop);
  await follow(desk, "Nhập tài liệu");
  const sheet = "Phông;Hồ sơ số;Tiêu đề hồ sơ;Trích yếu;Tên tệp\nĐài phát thanh (hư cấu);1;Lễ thông cầu;Lời khai mạc;am.wav\n;;;Đoàn xe đầu tiên;hinh.mp4";
  const files = [file("danh-muc.csv", Buffer.from(sheet)), generated("am.wav", "sine"), generated("hinh.mp4", "testsrc=size=640x360")];
  await desk.getByLabel("Tệp", { exact: true }).setInputFiles(files);
  await desk.getByLabel("Công khai").check();
  await press(desk, "Tải lên và kiểm tra");
  await press(desk, "Xác nhận nhập");
  await follow(desk, "Lễ thông cầu");
  const idOf = async (name) => (await desk.getByRole("link", { name }).first().getAttribute("href")).split("/").at(-1);
  const records = { audio: await idOf("Lời khai mạc"), video: await idOf("Đoàn xe đầu tiên") };

  const { code } = await portal.api("reader", "/requests", { kind: "read", purpose: "01", purpose_text: "Tra cứu", records: Object.values(records) });
  for (const [tag, record] of Object.entries(records)) {
    await desk.goto(`/requests/${code}`);
    await desk.locator(`a[href$="/preview/${record}"]`).click();
    await desk.waitForFunction((name) => document.querySelector(name)?.duration > 2, tag);
    await look(desk, "desktop", `preview-${tag}`);
  }
  await portal.api("archivist", "/desk/approvals", { requests: [code] });
  await portal.api("archivist", `/requests/${code}/payments`, { method: "counter", amount: (await portal.api("archivist", `/requests/${code}`)).amount_due });

  for (const [screen, options] of Object.entries(SCREENS)) {
    const page = await portal.signedIn("reader", options);
    for (const [tag, id] of Object.entries(records)) {
      while ((await page.goto(`/requests/${code}/read/${id}`)).ok() && !(await page.locator(tag).count())) await sleep(500);
      await sees(page, "Thời hạn sử dụng đến hết ngày");
      const played = await page.locator(tag).evaluate(async (player) => {
        player.muted = true;
        await player.play();
        await new Promise((moved) => player.addEventListener("timeupdate", () => player.currentTime > 0.2 && moved()));
        player.pause();
        return player.duration;
      });
      assert.ok(played >= 2.9, `${tag}: ${played}`);
      await look(page, screen, `50-${tag}`);
    }
  }
  assert.deepEqual(portal.faults, []);
});
