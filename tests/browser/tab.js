// One page, driven as a user would.

const assert = require("node:assert/strict");
const path = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");
const { PNG } = require("pngjs");

const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 90_000);

/** Runs in the page before its own scripts, to note what it asks of the browser. */
function spy() {
  const seen = (window.seen = { wakings: 0, interfaces: new Set(), device: null });
  const follow = (owner, name, note) => {
    const original = owner[name];
    owner[name] = function (...args) {
      const result = original.apply(this, args);
      note(result, ...args);
      return result;
    };
  };
  for (const name of ["requestAnimationFrame", "setTimeout"]) follow(window, name, () => seen.wakings++);
  follow(HTMLCanvasElement.prototype, "getContext", (context, kind) => context && seen.interfaces.add(kind));
  if (window.GPUAdapter) follow(GPUAdapter.prototype, "requestDevice", async (device) => (seen.device = await device));
}

/** The share of pixels that differ plainly between two pictures. */
function difference(a, b) {
  assert.deepEqual([a.width, a.height], [b.width, b.height]);
  let count = 0;
  for (let at = 0; at < a.data.length; at += 4) {
    count += [0, 1, 2].some((channel) => Math.abs(a.data[at + channel] - b.data[at + channel]) > 16);
  }
  return count / (a.width * a.height);
}

/** How many colours a picture has. A blank canvas has one, and panels alone a few hundred. */
function colors({ data }) {
  return new Set(Array.from({ length: data.length / 4 }, (_, pixel) => data.readUInt32LE(4 * pixel))).size;
}

class Tab {
  errors = [];
  requests = [];

  static async create(browser, options) {
    const permissions = ["clipboard-read", "clipboard-write"];
    const context = await browser.chromium.newContext({ permissions, ...options });
    const tab = Object.assign(new Tab(), { browser, context, page: await context.newPage() });
    tab.page.setDefaultTimeout(PATIENCE_MS);
    tab.page.on("pageerror", (error) => tab.errors.push(error.stack));
    tab.page.on("console", (message) => {
      // The browser reports a misuse of either interface as a warning.
      const isMisuse = /GL_INVALID|WebGL: (?!CONTEXT_LOST)|WGSL|\[Invalid |While (calling|encoding|validating)/;
      if (message.type() === "error" || isMisuse.test(message.text())) tab.errors.push(message.text());
    });
    tab.page.on("request", (request) => tab.requests.push(request.url()));
    // Playwright catches the dialog only some time after the first listener is added.
    tab.page.on("filechooser", () => {});
    await tab.page.addInitScript(spy);
    tab.protocol = await context.newCDPSession(tab.page);
    return tab;
  }

  close() {
    return this.context.close();
  }

  assertClean() {
    assert.deepEqual([...new Set(this.errors)], []);
  }

  /** Opens the site, and waits until it has started on the interface under test. */
  async open(query) {
    await this.page.goto(`${this.browser.origin}/web/${query}`);
    await this.until("the viewer to start", () => this.page.locator("#cover").isHidden());
    // Chromium may drop clicks and keys until the page has been painted.
    await this.shot();
    assert.deepEqual(await this.page.evaluate(() => [...seen.interfaces]), [this.browser.name.toLowerCase()]);
  }

  async until(what, probe) {
    for (const start = Date.now(); Date.now() - start < PATIENCE_MS; await sleep(50)) {
      const found = await probe();
      if (found) return found;
      assert.ok(!this.errors.some((error) => /has failed|device failed/.test(error)), `waiting for ${what}`);
    }
    assert.fail(`waited in vain for ${what}`);
  }

  /** Waits until the page has asked for no frame and no timer for a while, and has none pending. */
  async rest() {
    const wakings = () => this.page.evaluate(() => new Promise((done) => requestAnimationFrame(() => done(--seen.wakings))));
    await this.until("the page to sleep", async () => {
      const before = await wakings();
      await sleep(300);
      return (await wakings()) === before;
    });
  }

  /** What the page shows now. With a name, it is kept to be looked at. */
  async shot(name) {
    const file = name && path.join(this.browser.folder, `${name.replace(/\W+/g, "-")}.png`);
    return PNG.sync.read(await this.page.screenshot({ path: file }));
  }

  /** What it shows once it sleeps. */
  async still(name) {
    await this.rest();
    return this.shot(name);
  }

  async drag([x, y], [right, down]) {
    await this.page.mouse.move(x, y);
    await this.page.mouse.down();
    await this.page.mouse.move(x + right, y + down, { steps: 2 });
    await this.page.mouse.up();
  }

  /** Puts fingers down at some places, slides them to others, and lifts them. */
  async touch(from, to) {
    for (const [type, places] of [["touchStart", from], ["touchMove", to], ["touchEnd", []]]) {
      const touchPoints = places.map(([x, y], id) => ({ x, y, id }));
      await this.protocol.send("Input.dispatchTouchEvent", { type, touchPoints });
    }
  }

  /** The message that the viewer shows, once it matches. */
  notice(pattern) {
    return this.until(pattern, async () => (await this.page.textContent("#notice")).match(pattern)?.input);
  }

  /** The parameters of the address, once the page sleeps. */
  async address() {
    await this.rest();
    return Object.fromEntries(new URLSearchParams(await this.page.evaluate(() => location.search)));
  }
}

module.exports = { Tab, colors, difference };
