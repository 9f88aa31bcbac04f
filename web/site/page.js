// The page round the viewer's canvas. src/viewer/browser/page.rs calls what is exported.

const find = (selector) => document.querySelector(selector);
const chooser = find("input");

export const canvas = () => find("canvas");
export const query = () => location.search;

// Browsers refuse to change the address in every frame of a drag.
const ADDRESS_DELAY_MS = 250;
let addressTimer;

/** Follows what the viewer shows. The first call means that it has started. */
export function update(title, query, notice) {
  find("#cover").hidden = true;
  document.title = title;
  if (find("#notice").textContent !== notice) find("#notice").textContent = notice;
  clearTimeout(addressTimer);
  addressTimer = setTimeout(() => history.replaceState(null, "", query), ADDRESS_DELAY_MS);
}

/** Covers the page with a message, when the viewer cannot go on. */
export function fail(message) {
  console.error(message);
  find("#failure").textContent ||= message[0].toUpperCase() + message.slice(1);
  find("progress").hidden = true;
  find("#cover").hidden = find("button").hidden = false;
}
find("button").addEventListener("click", () => location.reload());

/** Waits until the page has had time to paint, unless it is hidden. */
export async function pause() {
  for (let frame = 0; frame < 3; frame++) {
    await new Promise((done) => (document.hidden ? setTimeout(done, 20) : requestAnimationFrame(done)));
  }
}

export function download(name, png) {
  const href = URL.createObjectURL(new Blob([png], { type: "image/png" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

let files = [];
let hovering = false;
let wake = () => {};
let isOnOpenButton = () => false;

export const takeFiles = () => files.splice(0);
export const isHovering = () => hovering;

/** Has `callback` called whenever `takeFiles` or `isHovering` has something new to say. */
export function onFiles(callback) {
  wake = callback;
}

/** Says where in the canvas a click opens the file dialog. */
export function placeOpenButton(left, top, right, bottom) {
  isOnOpenButton = ({ offsetX: x, offsetY: y }) => left <= x && x <= right && top <= y && y <= bottom;
}

const given = (file, path = file.name) => ({ path, size: file.size, read: () => file.arrayBuffer() });

function offer(latest) {
  files = latest;
  canvas().focus();
  wake();
}

function hover(isOver) {
  hovering = isOver;
  wake();
}

/** The file of an entry, or all those in a folder that are not hidden. */
async function filesUnder(entry) {
  const path = entry.fullPath.slice(1);
  try {
    if (entry.isFile) return [given(await new Promise((done, failed) => entry.file(done, failed)), path)];
    const [reader, found] = [entry.createReader(), []];
    for (;;) {
      const batch = await new Promise((done, failed) => reader.readEntries(done, failed));
      if (batch.length === 0) return (await Promise.all(found)).flat();
      found.push(...batch.filter(({ name }) => !name.startsWith(".")).map(filesUnder));
    }
  } catch (error) {
    return [{ path, size: 0, read: () => Promise.reject(error) }];
  }
}

canvas().addEventListener("click", (event) => isOnOpenButton(event) && chooser.click());
canvas().addEventListener("keydown", (event) => event.key === "o" && (event.ctrlKey || event.metaKey) && chooser.click());
chooser.addEventListener("change", () => {
  offer([...chooser.files].map((file) => given(file)));
  // The same file may be chosen again.
  chooser.value = "";
});
addEventListener("dragover", (event) => {
  event.preventDefault();
  hover(event.dataTransfer.types.includes("Files"));
});
addEventListener("dragleave", () => hover(false));
addEventListener("drop", async (event) => {
  event.preventDefault();
  hover(false);
  const found = [...event.dataTransfer.items]
    .filter(({ kind }) => kind === "file")
    .map((item) => (item.webkitGetAsEntry() ? filesUnder(item.webkitGetAsEntry()) : given(item.getAsFile())));
  offer((await Promise.all(found)).flat().sort((a, b) => a.path.localeCompare(b.path)));
});
