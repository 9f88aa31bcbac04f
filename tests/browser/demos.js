// The demos, their links, and touch.

const assert = require("node:assert/strict");
const { colors, difference } = require("./tab.js");

const LAPTOP = { viewport: { width: 1000, height: 620 } };
const PHONE = { viewport: { width: 390, height: 720 }, deviceScaleFactor: 2, hasTouch: true, isMobile: true };
/** Each demo, where its tab is, and whether it starts by playing. */
const DEMOS = [["explorer", 200, true], ["hierarchy", 305, true], ["culling", 378, true], ["materials", 450, false]];

const numbers = (text) => text.split(",").map(Number);
const distance = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));

module.exports = (browser) => {
  browser.test("each demo draws and answers a drag", LAPTOP, async (tab) => {
    await tab.open("?quality=standard");
    for (const [name, x, isPlaying] of DEMOS) {
      await tab.page.mouse.click(x, 20);
      if (isPlaying) await tab.page.keyboard.press("Space");
      const before = await tab.still(name);
      assert.equal((await tab.address()).demo, name);
      assert.ok(colors(before) > 1500, `${name} has ${colors(before)} colours`);
      await tab.drag([650, 200], [-70, 20]);
      assert.ok(difference(before, await tab.still()) > 0.01, `${name} did not move`);
    }
  });

  // The rest does not depend on the interface.
  if (browser.name !== "WebGL2") return;

  browser.test("a link shows the same view, and a bad one is ignored", LAPTOP, async (tab) => {
    await tab.open("?stage=clip&lens=off-axis&time=2&quality=standard");
    const first = await tab.still();
    await tab.drag([400, 150], [40, 15]);
    await tab.drag([800, 250], [-50, 10]);
    await tab.page.keyboard.press("ArrowRight");
    await tab.page.mouse.move(700, 20);
    const [moved, address] = [await tab.still("link"), await tab.address()];
    assert.ok(difference(first, moved) > 0.01);
    assert.deepEqual([address.stage, address.lens, address.time], ["ndc", "off-axis", "2"]);
    assert.ok(address.eye && address.observer);
    await tab.open(`?${new URLSearchParams(address)}`);
    assert.ok(difference(moved, await tab.still()) < 0.001);

    const markup = encodeURIComponent("<img src=x onerror=alert(1)>");
    await tab.open(`?demo=${markup}&stage=2&eye=1,2,3&at=1,2,3&fovy=NaN&near=-1&observer=0,0,0,0,0,0,0,0,0&vertex=99,0,0,0&time=1e99&%ff=%&quality=standard`);
    assert.deepEqual(await tab.address(), { demo: "explorer", stage: "eye", quality: "standard" });
    assert.equal(await tab.page.locator("img").count(), 1);
  });

  browser.test("on a phone, fingers orbit, pan and pinch", PHONE, async (tab) => {
    await tab.open("?stage=world&quality=standard");
    await tab.still("phone explorer");
    assert.deepEqual(await tab.page.$eval("canvas", ({ width, height }) => [width, height]), [780, 1440]);
    const observer = async () => {
      const all = numbers((await tab.address()).observer);
      const [eye, target] = [all.slice(0, 3), all.slice(3, 6)];
      return { target, range: distance(eye, target), gaze: target.map((to, axis) => (to - eye[axis]) / distance(eye, target)) };
    };
    await tab.touch([[200, 350]], [[260, 360]]);
    const orbited = await observer();
    await tab.touch([[150, 350], [250, 350]], [[150, 400], [250, 400]]);
    const panned = await observer();
    assert.ok(distance(panned.gaze, orbited.gaze) < 0.001 && distance(panned.target, orbited.target) > 0.1);
    assert.ok(Math.abs(panned.range / orbited.range - 1) < 0.01);
    await tab.touch([[150, 350], [250, 350]], [[100, 350], [300, 350]]);
    assert.ok(Math.abs((await observer()).range / panned.range - 0.5) < 0.02);

    const closed = await tab.still();
    await tab.page.touchscreen.tap(225, 20);
    assert.ok(difference(closed, await tab.still("phone controls")) > 0.1);
  });
};
