// Follows the links as each kind of person, and looks at every page that the route table has: in
// Vietnamese on a phone and in English on a desktop, or with PHONGDOC_TEST_EVERY_VIEW in all four ways.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { SCREENS, look, usePortal } from "./support.js";

const portal = usePortal();
const VIEWS = [["vi", "phone"], ["en", "desktop"], ...(process.env.PHONGDOC_TEST_EVERY_VIEW ? [["vi", "desktop"], ["en", "phone"]] : [])];
const NO_PAGE = /^\/(api\/|iiif\/|static|oai|robots|sitemap|language|healthz|readyz|metrics|login\/oidc)|\.\w+$|\{(n|file|proof|paper|upload|document)\}|\/(export|held-copy|manifest|report|table|(preview-)?play\/\{id\}|\{invoice\}\/vnpay)$/;
/** The payment tests come to these by paying. */
const AFTER_PAYING = ["/demo/vnpay", "/payments/vnpay"];
/** How many pages of one route are looked at, where its pages differ. */
const SAMPLES = { "/requests/{code}": 9, "/records/{id}": 4, "/desk": 5 };

const routes = [...readFileSync("src/web/routes.rs", "utf8").matchAll(/\b(?:page|both) GET "([^"]+)"/g)].map(([, path]) => path);
const isAlias = (path) => routes.some((other) => path === `${other}/`);
const pages = routes.filter((path) => !NO_PAGE.test(path) && !AFTER_PAYING.includes(path) && !isAlias(path));
const routeOf = (address) => routes.find((route) => new RegExp(`^${route.replace(/\{\w+\}/g, "[^/]+")}$`).test(address.split("?")[0]));

/** Gives each desk something to show. Returns addresses that no link leads to first, by role. */
async function setTheScene() {
  const hits = async (query) => (await portal.api("reader", `/search?${query}`)).hits.map(({ id }) => id);
  const [open, conditional] = [await hits("level=document&access=open&q=cau"), await hits("level=document&access=conditional")];
  const ask = (more) => portal.api("reader", "/requests", { kind: "read", purpose: "01", purpose_text: "Tra cứu", ...more });
  const settle = async ({ code }) => {
    await portal.api("archivist", "/desk/approvals", { requests: [code] });
    const amount = (await portal.api("archivist", `/requests/${code}`)).amount_due;
    await portal.api("archivist", `/requests/${code}/payments`, { method: "counter", amount });
    return code;
  };
  const earlier = (await portal.api("reader", "/requests")).entries.map(({ code }) => `/requests/${code}`);
  const inquiry = await settle(await ask({ kind: "information", form: "extracts", subject: "cầu Bến Mây", records: open.slice(0, 2) }));
  const referred = await ask({ records: conditional.slice(0, 1) });
  await portal.api("archivist", `/requests/${referred.code}/decisions`, { decisions: [{ item: referred.items[0].id, decision: "refer", reason: "Đề nghị duyệt." }] });
  const paper = await settle(await ask({ kind: "copy", copy_type: "paper", records: open.slice(0, 1) }));
  const upload = new FormData();
  upload.append("file", new Blob(["not a package"]), "goi.zip");
  await portal.api("archivist", "/desk/deliveries", upload);
  const refused = await ask({ records: open.slice(0, 1) });
  await portal.api("archivist", `/requests/${refused.code}/decisions`, { decisions: [{ item: refused.items[0].id, decision: "refuse", reason: "Đang tu bổ." }] });
  await portal.api("reader", `/basket/${open[0]}`, {}, "PUT");
  await portal.api("reader", "/searches", { name: "Cầu", query: "q=cau" });
  const blind = await ask({ records: open.slice(1, 2) });
  await portal.api("archivist", `/requests/${blind.code}/decisions`, { decisions: [{ item: blind.items[0].id, decision: "approve" }], page_text: true });
  const amount = (await portal.api("archivist", `/requests/${blind.code}`)).amount_due;
  await portal.api("archivist", `/requests/${blind.code}/payments`, { method: "counter", amount });
  await portal.api("reader", "/bookmarks", { record: open[1], page: 1, note: "Xem lại" });
  const returned = await ask({ records: open.slice(2, 3) });
  await portal.api("archivist", `/requests/${returned.code}/return`, { reason: "Hãy ghi rõ mục đích." });
  await portal.api("authority", "/desk/standing-approvals", { code: "P03", approved: true, reason: "Đã công khai." });
  const seeking = await ask({ person: "Nguyễn Thị Mận" });
  const { email } = await portal.api("reader", "/me");
  for (let waiting = 0; waiting < 200; waiting++) {
    await portal.api("archivist", "/requests", { kind: "read", purpose: "01", reader: email, records: [open[waiting % open.length]] });
  }
  const [published] = await hits("fonds=P04&level=document");
  const requests = [blind.code, returned.code, inquiry, paper, referred.code, refused.code].map((code) => `/requests/${code}`);
  return {
    visitor: ["/", "/search?q=cau", "/search?q=zzkhongco", `/records/${open[0]}`, `/records/${conditional[0]}`, `/records/${published}`, "/confirm?token=a", "/password/reset?token=a", "/nowhere"],
    reader: ["/account", ...earlier, ...requests, `/requests/${blind.code}/text/${open[1]}`, "/bookmarks", "/searches", "/information", "/transfers"],
    archivist: ["/desk", ...requests, ...earlier.slice(0, 3), `/desk/records/${open[0]}`, `/desk/records/${open[0]}/redactions`, `/desk/records/${open[0]}/text/1`, `/requests/${seeking.code}/person-search`, "/transfers/1", "/disposals/1"],
    authority: ["/desk", "/reports", "/desk/openings", "/desk/access", "/desk/offices"],
    admin: ["/admin"],
  };
}

async function inspect(page, address, name) {
  for (const [language, screen] of VIEWS) {
    await page.setViewportSize(SCREENS[screen].viewport);
    await page.goto(`/language/${language}?next=${encodeURIComponent(address)}`);
    await look(page, screen, `all-${language}-${name}`);
    const words = await page.evaluate(() => {
      document.querySelectorAll("code, pre, .code, .reference, [lang=en]:not(html)").forEach((part) => part.remove());
      return document.body.innerText;
    });
    assert.doesNotMatch(words, /⟦|(?<![\w./-])(?!backup\.)[a-z]+_[a-z]+\b(?!\.)/, `${name} shows a raw code`);
  }
}

test("every page fits, passes axe-core and shows no raw code, and no link is a dead end", { timeout: 1_800_000 }, async () => {
  const [starts, seen, faults] = [await setTheScene(), new Set(), []];
  for (const [role, start] of Object.entries(starts)) {
    const page = await (role === "visitor" ? portal.visitor(SCREENS.desktop) : portal.signedIn(role, SCREENS.desktop));
    const [addresses, counts] = [new Set(start), {}];
    for (const address of addresses) {
      const route = routeOf(address) ?? address;
      const isOwn = route.startsWith("/requests/{code}") || ["/desk", "/basket", "/account/security"].includes(route);
      const count = (counts[route] = (counts[route] ?? 0) + 1);
      if (!start.includes(address) && (count > (SAMPLES[route] ?? 1) || (seen.has(route) && !isOwn && count === 1 && !SAMPLES[route]))) continue;
      if (role !== "visitor" && route === "/records/{id}" && count > 1) continue;
      const reply = await page.goto(address);
      if (!reply.ok() && !start.includes(address)) faults.push(`${role} is led to ${address}, which answers ${reply.status()}`);
      if (routeOf(new URL(page.url()).pathname) !== routeOf(address)) continue;
      seen.add(route);
      const links = await page.evaluate(() => [...document.links].filter((it) => it.origin === location.origin).map((it) => it.pathname + it.search));
      links.filter((link) => !NO_PAGE.test(routeOf(link) ?? link)).forEach((link) => addresses.add(link));
      const name = `${role}${route.replace(/\W+/g, "-")}-${count}`;
      await inspect(page, address, name).catch((fault) => faults.push(fault.message));
    }
  }
  assert.deepEqual([faults, portal.faults, pages.filter((route) => !seen.has(route))], [[], [], []]);
});
