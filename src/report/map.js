// Pans and zooms the map, and updates its scale bar and grid. The map's units are metres.
"use strict";

/** @typedef {{x: number, y: number}} Pixel */

/** @param {string} selector */
function find(selector) {
  const element = document.querySelector(selector);
  if (!element) throw new TypeError(`the page has no ${selector}`);
  return element;
}

const map = /** @type {SVGSVGElement} */ (find("#map"));
const whole = DOMRect.fromRect(map.viewBox.baseVal);
const MIN_M_PER_PX = 0.1;
// The centre and the metres per pixel that the user chose, or null while the whole flight is shown.
/** @type {Pixel & {mPerPx: number} | null} */
let chosen = null;

function fitted() {
  const mPerPx = Math.max(whole.width / map.clientWidth, whole.height / map.clientHeight);
  return { x: whole.x + whole.width / 2, y: whole.y + whole.height / 2, mPerPx };
}

/** @param {number} maxM */
function roundLength(maxM) {
  const power = 10 ** Math.floor(Math.log10(maxM));
  return [5, 2, 1].map((step) => step * power).find((lengthM) => lengthM <= maxM) ?? power;
}

function draw() {
  if (!map.clientWidth || !map.clientHeight) return;
  const { x, y, mPerPx } = chosen ?? fitted();
  const [width, height] = [map.clientWidth * mPerPx, map.clientHeight * mPerPx];
  const [left, top] = [x - width / 2, y - height / 2];
  map.setAttribute("viewBox", `${left} ${top} ${width} ${height}`);
  map.style.setProperty("--px", String(mPerPx));

  const stepM = roundLength(Math.min(150 * mPerPx, width / 3.5));
  find(".scale").setAttribute("transform", `translate(${left + 16 * mPerPx} ${top + height - 16 * mPerPx})`);
  find(".scale path").setAttribute("d", `M0 ${-5 * mPerPx}V0h${stepM}v${-5 * mPerPx}`);
  find(".scale text").textContent = stepM < 1000 ? `${stepM} m` : `${stepM / 1000} km`;

  let grid = "";
  for (let at = Math.ceil(left / stepM) * stepM; at < left + width; at += stepM) grid += `M${at} ${top}v${height}`;
  for (let at = Math.ceil(top / stepM) * stepM; at < top + height; at += stepM) grid += `M${left} ${at}h${width}`;
  find(".grid").setAttribute("d", grid);
}

// Moves the point under one pixel to another pixel, and zooms there. Pixels are measured from the map's centre.
/** @param {Pixel} from @param {Pixel} to @param {number} magnification */
function move(from, to, magnification) {
  const old = chosen ?? fitted();
  const mPerPx = Math.min(Math.max(old.mPerPx / magnification, MIN_M_PER_PX), 20 * fitted().mPerPx);
  chosen = { x: old.x + from.x * old.mPerPx - to.x * mPerPx, y: old.y + from.y * old.mPerPx - to.y * mPerPx, mPerPx };
  draw();
}

/** @param {MouseEvent} event */
function pixelOf(event) {
  const box = map.getBoundingClientRect();
  return { x: event.clientX - box.left - box.width / 2, y: event.clientY - box.top - box.height / 2 };
}

// The mouse, or each finger that is down.
/** @type {Map<number, Pixel>} */
const pointers = new Map();

function grip() {
  const [one, other = one] = pointers.values();
  return { x: (one.x + other.x) / 2, y: (one.y + other.y) / 2, spread: Math.hypot(one.x - other.x, one.y - other.y) };
}

map.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  map.setPointerCapture(event.pointerId);
  pointers.set(event.pointerId, pixelOf(event));
});
map.addEventListener("pointermove", (event) => {
  if (!pointers.has(event.pointerId)) return;
  const before = grip();
  pointers.set(event.pointerId, pixelOf(event));
  const after = grip();
  move(before, after, before.spread && after.spread ? after.spread / before.spread : 1);
});
for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
  map.addEventListener(type, (event) => pointers.delete(event.pointerId));
}
map.addEventListener("dblclick", (event) => move(pixelOf(event), pixelOf(event), 2));
map.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    // A wheel may report lines instead of pixels. A touchpad pinch arrives as small steps with the control key.
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 5 : 1);
    move(pixelOf(event), pixelOf(event), Math.exp(-Math.max(-300, Math.min(pixels, 300)) / 400));
  },
  { passive: false },
);

const middle = { x: 0, y: 0 };
/** @type {Record<string, () => void>} */
const actions = {
  "+": () => move(middle, middle, 1.6),
  "=": () => move(middle, middle, 1.6),
  "-": () => move(middle, middle, 1 / 1.6),
  0: () => {
    chosen = null;
    draw();
  },
  ArrowLeft: () => move(middle, { x: 80, y: 0 }, 1),
  ArrowRight: () => move(middle, { x: -80, y: 0 }, 1),
  ArrowUp: () => move(middle, { x: 0, y: 80 }, 1),
  ArrowDown: () => move(middle, { x: 0, y: -80 }, 1),
};
map.addEventListener("keydown", (event) => {
  if (!Object.hasOwn(actions, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  actions[event.key]();
});
for (const button of document.querySelectorAll(".tools button")) {
  button.addEventListener("click", actions[button.getAttribute("data-key") ?? ""]);
}

for (const box of find(".legend").querySelectorAll("input")) {
  const show = () => find(`.layer.${box.value}`).classList.toggle("off", !box.checked);
  box.addEventListener("change", show);
  show();
}

// The browser lays out a printed page after the last script has run, so the map is set to its print size first.
for (const type of ["beforeprint", "afterprint"]) {
  addEventListener(type, () => {
    document.documentElement.classList.toggle("printing", type === "beforeprint");
    draw();
  });
}

document.documentElement.classList.add("scripted");
find(".tools").removeAttribute("hidden");
map.tabIndex = 0;
new ResizeObserver(draw).observe(find(".map"));
draw();
