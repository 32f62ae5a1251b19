// Sends the files of a transfer a piece at a time. After a break, the same files go on from where
// they stopped. Without this script the form sends them whole.

const PIECE = 8 << 20;
const TRIES = 6;

/** The portal has refused, and trying again will not help. */
class Refusal extends Error {}

/** @returns {Promise<{id: string, received: number}>} */
async function post(/** @type {string} */ address, /** @type {FormData | URLSearchParams} */ body) {
  const reply = await fetch(address, { method: "POST", body });
  if (reply.ok && !reply.redirected) return reply.json();
  const page = new DOMParser().parseFromString(await reply.text(), "text/html");
  const said = (page.querySelector(".message") ?? page.querySelector("main p"))?.textContent?.trim() ?? "";
  throw reply.status >= 500 || (reply.status === 409 && body instanceof FormData) ? new Error(said) : new Refusal(said);
}

async function sendFile(/** @type {HTMLFormElement} */ form, /** @type {File} */ file, /** @type {(sent: number) => void} */ tell) {
  const [address, fields] = [form.dataset.pieces ?? "", new FormData(form)];
  const [csrf, is_paper] = ["csrf", "is_paper"].map((name) => String(fields.get(name)));
  const about = new URLSearchParams({ csrf, is_paper, name: file.name, size: String(file.size), tag: String(file.lastModified) });
  for (let failures = 0; ; failures++) {
    try {
      let upload = await post(address, about);
      while (upload.received < file.size) {
        tell(upload.received);
        const piece = new FormData();
        piece.append("csrf", csrf);
        piece.append("offset", String(upload.received));
        piece.append("delivered", file.slice(upload.received, upload.received + PIECE), file.name);
        upload = await post(`${address}/${upload.id}`, piece);
        failures = 0;
      }
      return;
    } catch (error) {
      if (error instanceof Refusal || failures >= TRIES) throw error;
      await new Promise((wake) => setTimeout(wake, 500 << failures));
    }
  }
}

async function sendAll(/** @type {HTMLFormElement} */ form) {
  const [bar, failure, button, input] = ["progress", "[role=alert]", "button", "[type=file]"].map((it) => form.querySelector(it));
  if (!(bar instanceof HTMLProgressElement && failure instanceof HTMLElement && button instanceof HTMLButtonElement && input instanceof HTMLInputElement)) return;
  const files = [...(input.files ?? [])];
  let done = 0;
  [bar.max, bar.hidden, failure.hidden, button.disabled] = [files.reduce((sum, it) => sum + it.size, 1), false, true, true];
  try {
    for (const file of files) {
      await sendFile(form, file, (sent) => (bar.value = done + sent));
      done += file.size;
    }
    location.assign(form.action.replace(/\/files$/, ""));
  } catch (error) {
    Object.assign(failure, { hidden: false, textContent: (error instanceof Refusal && error.message) || form.dataset.failure });
    [bar.hidden, button.disabled] = [true, false];
  }
}

// The page replaces its parts as checks finish, so the listener is the document's.
document.addEventListener(
  "submit",
  (event) => {
    if (!(event.target instanceof HTMLFormElement && "pieces" in event.target.dataset)) return;
    event.preventDefault();
    event.stopPropagation();
    void sendAll(event.target);
  },
  true,
);
