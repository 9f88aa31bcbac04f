// Models that are given to the page, against the pictures that the program draws of them.

const assert = require("node:assert/strict");
const { execFileSync, spawnSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { ROOT } = require("./browser.js");
const models = require("./models.js");
const { colors, difference } = require("./tab.js");

const SMALL = { viewport: { width: 400, height: 340 } };
const OPEN_BUTTON = [360, 20];
/** The FLIP errors that pass, in any 8 by 8 pixels and on average. docs/web.md has those that were measured. */
const [THRESHOLD, MAX_MEAN] = ["0.15", 0.01];
/** SwiftShader rounds a shadow on a bright background differently by one level of 255. */
const MAX_MEAN_OUTDOORS = 0.015;

async function choose(tab, files) {
  const [chooser] = await Promise.all([tab.page.waitForEvent("filechooser"), tab.page.mouse.click(...OPEN_BUTTON)]);
  await chooser.setFiles(files);
  await tab.page.mouse.move(150, 20);
}

async function drop(tab, files) {
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    await tab.protocol.send("Input.dispatchDragEvent", { type, x: 200, y: 200, data: { items: [], files, dragOperationsMask: 1 } });
  }
}

async function shown(tab, file) {
  await tab.until(file, async () => (await tab.page.title()).startsWith(path.basename(file)));
  return tab.still(`viewer ${path.basename(file)}`);
}

async function download(tab, saveAs) {
  const [saved] = await Promise.all([tab.page.waitForEvent("download"), tab.page.keyboard.press("i")]);
  assert.equal(saved.suggestedFilename(), path.basename(saveAs).replace("-page", ""));
  await saved.saveAs(saveAs);
}

/** Has `capture` save the page's picture, and the program draw the same with the command that the page copies, which it returns. */
async function assertMatchesProgram(tab, context, file, capture, maxMean = MAX_MEAN) {
  await shown(tab, file);
  const [ours, native] = ["page", "program"].map((by) => path.join(tab.browser.folder, `${path.parse(file).name}-${by}.png`));
  await capture(tab, ours);
  await tab.page.keyboard.press("c");
  await tab.notice(/^Copied/);
  const command = await tab.page.evaluate(() => navigator.clipboard.readText());
  const script = command.replace(/^clipspace/, '"$CLIPSPACE"').replace(/-o \S+$/, '--adapter software -o "$0"');
  const drawn = spawnSync("sh", ["-c", script, native], { cwd: path.dirname(file), encoding: "utf8" });
  assert.deepEqual([drawn.status, drawn.stderr], [0, ""]);
  const compared = spawnSync(process.env.CLIPSPACE, ["compare", native, ours, "--json", "--threshold", THRESHOLD]);
  const { same, worst, mean } = JSON.parse(compared.stdout);
  context.diagnostic(`${path.basename(file)}: worst patch ${worst}, mean ${mean}`);
  assert.ok(same && mean < maxMean, `${ours} differs from ${native} by ${worst} at worst, and ${mean} on average`);
  return command;
}

module.exports = (browser) => {
  const folder = (name) => path.join(browser.folder, name);

  browser.test("chosen models look as the program draws them", SMALL, async (tab, context) => {
    await tab.open("?demo=viewer&quality=high");
    const fetched = tab.requests.length;
    for (const files of [models.skinned(folder("skinned")), [path.join(ROOT, "assets/vase.glb")], await models.compressed(folder("compressed"))]) {
      await choose(tab, files);
      await assertMatchesProgram(tab, context, files[0], download);
    }
    const outdoors = models.underPanorama(folder("outdoors"));
    await choose(tab, outdoors);
    assert.match(await assertMatchesProgram(tab, context, outdoors[0], download, MAX_MEAN_OUTDOORS), /--environment sky\.hdr/);
    assert.deepEqual(tab.requests.slice(fetched).filter((url) => !/^blob:|icon\.svg$/.test(url)), []);
  });

  browser.test("the best quality is reached at rest", { viewport: { width: 400, height: 160 } }, async (tab, context) => {
    await tab.open("?demo=viewer");
    const file = path.join(ROOT, "assets/part.stl");
    await choose(tab, [file]);
    await tab.until(file, async () => (await tab.page.title()).startsWith("part.stl"));
    await tab.page.keyboard.press("x");
    const clip = { x: 0, y: 40, width: 400, height: 120 };
    await assertMatchesProgram(tab, context, file, (_, saveAs) => tab.page.screenshot({ path: saveAs, clip }));
  });

  browser.test("a zip or a folder may be dropped, and a broken file shows its error", SMALL, async (tab) => {
    await tab.open("?demo=viewer&quality=standard");
    const [model] = await models.compressed(folder("dropped"));
    execFileSync("python3", ["-m", "zipfile", "-c", folder("packed.zip"), folder("dropped")]);
    await drop(tab, [folder("packed.zip")]);
    const zipped = await shown(tab, "packed.zip");
    assert.ok(colors(zipped) > 500);

    const broken = folder("<b>cut.glb");
    fs.writeFileSync(broken, fs.readFileSync(path.join(ROOT, "assets/robot.glb")).subarray(0, 20_000));
    fs.writeFileSync(folder("scene.fbx"), "; FBX 7.4.0 project file\n");
    for (const [file, message] of [[broken, /^<b>cut\.glb.*cut off/], [folder("scene.fbx"), /^scene\.fbx.*not read in a browser/]]) {
      await choose(tab, [file]);
      const notice = await tab.notice(message);
      assert.ok(difference(zipped, await tab.still(`error ${path.extname(file)}`)) > 0.01);
      assert.deepEqual(tab.errors.splice(0), [`error: ${notice}`]);
    }

    await drop(tab, [folder("dropped")]);
    assert.ok(difference(zipped, await shown(tab, model)) < 0.01);
  });
};
