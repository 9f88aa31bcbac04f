// Chromium on one interface, and a server for the built site.

const { execSync } = require("node:child_process");
const fs = require("node:fs");
const http = require("node:http");
const path = require("node:path");
const { test } = require("node:test");
const { chromium } = require("playwright-core");
const { Tab } = require("./tab.js");

const ROOT = path.resolve(__dirname, "../..");
const TYPES = { html: "text/html", js: "text/javascript", css: "text/css", svg: "image/svg+xml", wasm: "application/wasm" };
const FLAGS = {
  // Without Vulkan for the page too, WebGPU's canvas stays blank.
  WebGPU: ["--enable-unsafe-webgpu", "--use-angle=swiftshader", "--enable-features=Vulkan", "--use-vulkan=swiftshader"],
  WebGL2: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"],
};
const TEST_DEADLINE_MS = 300_000;

/** The sites lie in folders, as they may on a static host. */
function serve(request, response) {
  const { pathname } = new URL(request.url, "http://localhost");
  if (pathname === "/favicon.ico") return response.writeHead(204).end();
  const file = path.join(ROOT, "target", pathname.replace(/\/$/, "/index.html"));
  fs.readFile(file, (error, bytes) => {
    response.writeHead(error ? 404 : 200, { "Content-Type": TYPES[file.split(".").pop()] ?? "text/plain" }).end(bytes);
  });
}

class Browser {
  constructor(name) {
    this.name = name;
    this.folder = path.join(ROOT, "target/browser-tests", name);
  }

  async start() {
    fs.rmSync(this.folder, { recursive: true, force: true });
    fs.mkdirSync(this.folder, { recursive: true });
    this.server = http.createServer(serve);
    await new Promise((listening) => this.server.listen(0, "127.0.0.1", listening));
    this.origin = `http://127.0.0.1:${this.server.address().port}`;
    const executablePath = process.env.CHROMIUM ?? String(execSync("command -v chromium || command -v chromium-browser"));
    this.chromium = await chromium.launch({ executablePath: executablePath.trim(), args: FLAGS[this.name] });
  }

  async stop() {
    await this.chromium?.close();
    this.server.close();
  }

  /** A test with a tab of its own, whose console must show no errors but those that the test takes. */
  test(name, options, body) {
    test(name, { timeout: TEST_DEADLINE_MS }, async (context) => {
      const tab = await Tab.create(this, options);
      context.after(() => tab.close());
      try {
        await body(tab, context);
      } catch (error) {
        context.diagnostic(`the console: ${tab.errors.slice(0, 4).join("\n")}`);
        await tab.shot(`failed ${name}`).catch(() => {});
        throw error;
      }
      tab.assertClean();
    });
  }
}

module.exports = { Browser, ROOT };
