// An archivist takes in a spreadsheet, mends it, and describes what came.

import assert from "node:assert/strict";
import { test } from "node:test";

import { SCREENS, follow, look, press, sees, usePortal } from "./support.js";

const portal = usePortal();

const file = (name, buffer) => ({ name, buffer: Buffer.from(buffer), mimeType: "application/octet-stream" });

for (const [screen, options] of Object.entries(SCREENS)) {
  test(`an archivist uploads, checks, confirms and describes, on a ${screen}`, { timeout: 300_000 }, async () => {
    const page = await portal.signedIn("archivist", options);
    await follow(page, "Nhập tài liệu");
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("link", { name: "bảng tính mẫu" }).click()]);
    assert.equal(download.suggestedFilename(), "mau-danh-muc.xlsx");
    const sheet = [
      "Phông;Hồ sơ số;Tiêu đề hồ sơ;Ngày tài liệu;Trích yếu;Tên tệp",
      `Trạm thủy văn ${screen} (hư cấu);1;Hồ sơ đo mực nước;03/1998;Biểu đo tháng ba;bieu.png`,
      ";;;mùa lũ;Sổ trực;",
      ";2;Hồ sơ thiết bị;1999;Biên bản bàn giao;thieu.pdf",
    ];
    await page.getByLabel("Tệp", { exact: true }).setInputFiles([file("danh mục.csv", sheet.join("\r\n")), file("bieu.png", await page.screenshot())]);
    await page.getByLabel("Công khai").check();
    await look(page, screen, "40-upload");
    await press(page, "Tải lên và kiểm tra");
    await sees(page, "dòng 4, cột F (Tên tệp): không tìm thấy tệp thieu.pdf");
    await sees(page, "không nhận ra thời gian “mùa lũ”");
    await look(page, screen, "41-checked");
    await press(page, "Xác nhận nhập");
    await sees(page, "Đã xong");
    await look(page, screen, "42-imported");

    await follow(page, "Hồ sơ đo mực nước");
    await sees(page, "Biểu đo tháng ba");
    await follow(page, `Trạm thủy văn ${screen}`);
    await follow(page, "Sửa thông tin mô tả");
    await page.getByLabel("Lịch sử đơn vị hình thành phông").fill("Trạm được lập năm 1962.");
    await page.getByLabel("Loại phông").fill("Phông đóng");
    await look(page, screen, "43-describe");
    await press(page, "Lưu");
    await sees(page, "Trạm được lập năm 1962.");
    await look(page, screen, "44-fonds");
    assert.deepEqual(portal.faults, []);
  });
}
