import { fail } from "./page.js";

try {
  const { default: start } = await import("./clipspace.js");
  await start();
} catch (error) {
  fail(`clipspace could not be loaded: ${error.message}`);
}
