// A demo portal, a real SMTP server and Chromium, all on loopback and all stopped afterwards.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { after, before } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import axe from "axe-core";
import { simpleParser } from "mailparser";
import { chromium } from "playwright-core";
import { SMTPServer } from "smtp-server";

const TARGET = process.env.CARGO_TARGET_DIR ?? "target";
const PROGRAM = join(TARGET, "debug/phongdoc");
const PATIENCE = 60_000;

export const SCREENS = {
  phone: { viewport: { width: 360, height: 740 }, deviceScaleFactor: 2, hasTouch: true, isMobile: true },
  desktop: { viewport: { width: 1440, height: 900 } },
};

async function startMailServer(inbox) {
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ["STARTTLS"],
    disableReverseLookup: true,
    closeTimeout: 500,
    onData: (stream, _, done) => simpleParser(stream).then((mail) => done(void inbox.push(mail)), done),
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  return server;
}

/** `stop` hears of everything that has to be stopped, as soon as it is started. */
async function startPortal(stop, environment) {
  const inbox = [];
  const smtp = await startMailServer(inbox);
  stop(() => new Promise((closed) => smtp.close(closed)));
  const data = await mkdtemp(join(tmpdir(), "phongdoc-browser-"));
  stop(() => rm(data, { recursive: true }));

  const server = spawn(PROGRAM, ["--data", data, "demo", "--listen", "127.0.0.1:0"], {
    env: { TZ: "America/Los_Angeles", PHONGDOC_SMTP_URL: `smtp://127.0.0.1:${smtp.server.address().port}`, ...environment },
  });
  const ended = once(server, "exit");
  stop(() => (server.kill("SIGINT"), ended));
  let log = "";
  server.stderr.on("data", (text) => (log += text));
  const lines = [];
  for await (const line of createInterface({ input: server.stdout })) {
    if (lines.push(line.trim().split(/\s+/)) === 5) break;
  }
  assert.equal(lines.length, 5, log);

  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
    // Playwright passes --no-sandbox unless told otherwise; only root needs it.
    chromiumSandbox: process.getuid() !== 0,
    args: ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  stop(() => browser.close());

  const faults = [];
  const tokens = new Map();
  const portal = {
    faults,
    data,
    /** Runs a command that needs no archive. */
    run: (folder, ...words) => execFileSync(resolve(PROGRAM), words, { cwd: folder, env: {} }).toString(),
    /** Calls the API as the demo's holder of a role. */
    async api(role, path, body, method = "POST") {
      const login = lines.find(([name]) => name === role)[1];
      if (!tokens.has(role)) tokens.set(role, execFileSync(PROGRAM, ["--data", data, "user", "token", login], { env: {} }).toString().trim());
      const headers = { Authorization: `Bearer ${tokens.get(role)}` };
      const sent = body && { method, body: body instanceof FormData ? body : JSON.stringify(body) };
      const reply = await fetch(`${lines[0].at(-1)}/api/v1${path}`, { headers, ...sent });
      const text = await reply.text();
      assert.ok(reply.ok, `${path}: ${text}`);
      return text && JSON.parse(text);
    },
    async visitor(options) {
      const context = await browser.newContext({ baseURL: lines[0].at(-1), locale: "vi-VN", ...options });
      context.setDefaultTimeout(PATIENCE);
      const page = await context.newPage();
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
      page.on("response", (reply) => reply.status() >= 500 && faults.push(`${reply.status()} ${reply.url()}`));
      return page;
    },
    async signedIn(role, options) {
      const [, login, , password] = lines.find(([name]) => name === role);
      const page = await portal.visitor(options);
      await page.goto("/login");
      await page.locator("#login").fill(login);
      await page.locator("#password").fill(password);
      await press(page, "Đăng nhập");
      return page;
    },
    async mail(address, subject) {
      for (let waited = 0; waited < PATIENCE; waited += 100) {
        const index = inbox.findIndex((mail) => mail.to.value[0].address === address && mail.subject.includes(subject));
        if (index >= 0) return inbox.splice(index, 1)[0].text;
        await sleep(100);
      }
      assert.fail(`no mail to ${address} about ${subject}\n${log}`);
    },
  };
  return portal;
}

/** One portal for the tests of a file. It is there once they begin. Without a PATH it finds no optional program. */
export function usePortal(environment = {}) {
  const [portal, stops] = [{}, []];
  before(async () => Object.assign(portal, await startPortal((stop) => stops.unshift(stop), environment)));
  after(async () => {
    for (const stop of stops) await stop();
  });
  return portal;
}

/** Presses a button, and waits for the page that follows. */
export async function press(page, name, within = page) {
  await Promise.all([page.waitForEvent("load"), within.getByRole("button", { name }).click()]);
}

/** On a phone, a link that is only in the menu needs that opened first. */
export async function follow(page, name) {
  const [shown, inMenu] = [page.getByRole("link", { name }), page.locator("#navigation").getByRole("link", { name, includeHidden: true })];
  if ((await shown.count()) === 0 && (await inMenu.count()) > 0) await page.locator("[popovertarget=navigation]").click();
  await Promise.all([page.waitForEvent("load"), page.getByRole("link", { name }).first().click()]);
}

export async function sees(page, text) {
  await page.getByText(text).first().waitFor();
}

/** Keeps a screenshot, and checks that the page fits the screen and that axe-core finds no fault. */
export async function look(page, screen, name) {
  await page.screenshot({ path: join(TARGET, "screenshots", `${screen}-${name}.png`), fullPage: true });
  const width = await page.evaluate(() => document.documentElement.scrollWidth);
  assert.ok(width <= SCREENS[screen].viewport.width, `${name} is ${width} pixels wide`);
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run());
  assert.deepEqual(violations.map(({ id, nodes }) => `${name}: ${id}: ${nodes[0].html}`), []);
}

/** Waits until the viewer has drawn this page. */
export async function showsPage(page, number) {
  await page.locator(`#image[alt$=" ${number}"]`).evaluate((image) => image.decode());
  assert.ok(await page.locator("#image").evaluate((image) => image.naturalWidth > 1000 && image.clientWidth > 100));
}
