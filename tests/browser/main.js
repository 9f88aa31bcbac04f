// The site in Chromium. scripts/test-browser runs this.

const { after, before, describe } = require("node:test");
const { Browser } = require("./browser.js");

for (const name of process.env.INTERFACES?.split(",") ?? ["WebGPU", "WebGL2"]) {
  describe(name, () => {
    const browser = new Browser(name);
    before(() => browser.start());
    after(() => browser.stop());
    require("./demos.js")(browser);
    require("./files.js")(browser);
    require("./page.js")(browser);
    if (name === "WebGPU") require("./shaders.js")(browser);
  });
}
