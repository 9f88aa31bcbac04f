// Chromium's compiler is stricter than naga. It gets every shader that the Rust tests have saved.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");

/** Runs in the page. */
async function errorsOf(shaders) {
  window.compiler ??= await (await navigator.gpu.requestAdapter()).requestDevice({ requiredFeatures: ["clip-distances"] });
  const errors = shaders.map(async ([name, code]) => {
    compiler.pushErrorScope("validation");
    compiler.createShaderModule({ code });
    const error = await compiler.popErrorScope();
    return error ? [`${name}: ${error.message}`] : [];
  });
  return (await Promise.all(errors)).flat();
}

module.exports = (browser) => {
  browser.test("every shader compiles", {}, async (tab, context) => {
    const folder = process.env.CLIPSPACE_SAVED_SHADERS;
    const shaders = fs.readdirSync(folder).map((name) => [name, fs.readFileSync(path.join(folder, name), "utf8")]);
    context.diagnostic(`${shaders.length} shaders`);
    assert.ok(shaders.length > 400);
    await tab.page.goto(`${browser.origin}/web/icon.svg`);
    const errors = [];
    while (shaders.length > 0) errors.push(...(await tab.page.evaluate(errorsOf, shaders.splice(0, 100))));
    assert.equal(errors.length, 0, `${errors.length} do not compile, such as:\n${errors.slice(0, 5).join("\n")}`);
    assert.equal((await tab.page.evaluate(errorsOf, [["mixed operators", "const a = 1u >> 2u & 3u;"]])).length, 1);
    tab.errors = tab.errors.filter((error) => !error.includes("1u >> 2u & 3u"));
  });
};
