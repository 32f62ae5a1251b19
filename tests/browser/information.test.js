// A researcher asks a question, and an archivist edits and approves the answer.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";

import { SCREENS, follow, look, press, sees, usePortal } from "./support.js";

const portal = usePortal();

test("a question becomes a signed synthesis", { timeout: 600_000 }, async () => {
  const reader = await portal.signedIn("reader", SCREENS.phone);
  await reader.goto("/search?q=cầu+Bến+Mây");
  await follow(reader, "Nhờ cơ quan lưu trữ");
  await reader.locator("label", { hasText: "Báo cáo tổng hợp" }).click();
  await look(reader, "phone", "70-question");
  await press(reader, "Gửi yêu cầu");

  const archivist = await portal.signedIn("archivist", SCREENS.desktop);
  await archivist.goto(reader.url().split("?")[0]);
  await press(archivist, "Duyệt");
  await press(archivist, "Xác nhận đã thu 50.000 đồng");
  await follow(archivist, "Soạn kết quả");
  await archivist.getByLabel("Lời dẫn").fill("Dưới đây là các đoạn nói về cây cầu.");
  await press(archivist, "Lưu lời dẫn");
  const second = await archivist.locator("#part-2 .remark").innerText();
  await press(archivist, "Bỏ khỏi kết quả", archivist.locator("#part-1"));
  assert.equal(await archivist.locator("#part-1 .remark").innerText(), second);
  await archivist.locator("#part-1 summary").click();
  await archivist.waitForFunction(() => document.querySelector("#part-1 img").naturalWidth > 1000);
  await look(archivist, "desktop", "71-draft");
  await press(archivist, "Duyệt và gửi kết quả");

  await portal.mail("docgia@demo.example", "Đã có kết quả");
  await reader.reload();
  await sees(reader, "Kết quả cung cấp thông tin");
  await look(reader, "phone", "72-answered");
  const [file] = await Promise.all([reader.waitForEvent("download"), reader.getByRole("link", { name: /^Tải về/ }).click()]);
  const text = execFileSync("pdftotext", [await file.path(), "-"]).toString().replace(/\s+/g, " ");
  assert.ok(text.includes("nói về cây cầu") && text.includes(second), text);
  assert.deepEqual(portal.faults, []);
});
