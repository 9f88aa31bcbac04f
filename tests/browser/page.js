// What any web page should do.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");
const { gzipSync } = require("node:zlib");
const { ROOT } = require("./browser.js");
const { colors, difference } = require("./tab.js");

const SMALL = { viewport: { width: 480, height: 520 } };

/** Takes the page's device away, as a driver's reset would. */
async function loseDevice() {
  if (seen.device) return seen.device.destroy();
  const switcher = document.querySelector("canvas").getContext("webgl2").getExtension("WEBGL_lose_context");
  switcher.loseContext();
  await new Promise((done) => setTimeout(done, 500));
  switcher.restoreContext();
}

module.exports = (browser) => {
  browser.test("it follows its size, outlives its device, and sleeps out of sight", SMALL, async (tab) => {
    await tab.open("?stage=eye&quality=standard");
    await tab.page.setViewportSize({ width: 500, height: 560 });
    const before = await tab.still();
    assert.deepEqual(await tab.page.$eval("canvas", ({ width, height }) => [width, height]), [500, 560]);
    await tab.page.evaluate(loseDevice);
    await sleep(300);
    assert.ok(difference(before, await tab.still("restored")) < 0.001);
    await tab.drag([250, 280], [60, 10]);
    assert.ok(difference(before, await tab.still()) > 0.01);

    await tab.page.keyboard.press("Space");
    await tab.until("the tour to play", async () => !tab.page.url().includes("stage"));
    await tab.page.$eval("canvas", ({ style }) => (style.top = "200vh"));
    await tab.rest();
    const asleep = await tab.page.evaluate(() => seen.wakings);
    await tab.page.$eval("canvas", ({ style }) => (style.top = ""));
    await tab.until("it to play on", async () => (await tab.page.evaluate(() => seen.wakings)) > asleep + 10);
    // WebGL2 warns as what was made on the lost context is freed.
    tab.errors = tab.errors.filter((error) => !/delete\w*: object does not belong to this context/.test(error));
  });

  browser.test("the example draws in a page of its own", SMALL, async (tab) => {
    await tab.page.goto(`${browser.origin}/web-example/`);
    const first = await tab.until("the ring", async () => [await tab.shot("example")].find((shot) => colors(shot) > 1000));
    await tab.until("it to turn", async () => difference(first, await tab.shot()) > 0.01);
  });

  if (browser.name !== "WebGL2") return;

  browser.test("it shows that it is loading, and says so if it has no interface", SMALL, async (tab) => {
    await tab.page.addInitScript(() => (HTMLCanvasElement.prototype.getContext = () => null));
    let release;
    const held = new Promise((done) => (release = done));
    await tab.page.route("**/*.wasm", (route) => held.then(() => route.continue()));
    await tab.page.goto(`${browser.origin}/web/`, { waitUntil: "commit" });
    await tab.page.waitForSelector("progress");
    release();
    await tab.page.waitForSelector("#failure:has-text('This needs WebGPU or WebGL2')");
    await tab.shot("no interface");
    assert.ok(await tab.page.locator("progress").isHidden());
    assert.equal(tab.errors.splice(0).length, 1);
  });

  browser.test("the download is under 4 MB", SMALL, async (_, context) => {
    const site = path.join(ROOT, "target/web");
    const size = fs.readdirSync(site).reduce((sum, name) => sum + gzipSync(fs.readFileSync(path.join(site, name))).length, 0);
    context.diagnostic(`${size} bytes with gzip`);
    assert.ok(size < 4e6);
  });
};
