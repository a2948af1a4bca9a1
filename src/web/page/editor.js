// Draws and edits the areas, their holes and the keep-out zones, by mouse, touch or keyboard.

import { box, button } from "./dom.js";
import { map } from "./map_view.js";

/**
 * @typedef {import("./api.js").Place} Place
 * @typedef {"area" | "hole" | "keep_out"} Kind
 * @typedef {{kind: "area" | "keep_out", rings: Place[][]}} Shape The first ring is the outline, and the others are holes.
 */

// More handles than this would hide the map, so only those in view are shown, and only if they are few enough.
const MAX_HANDLES = 150;
const MIN_EDGE_FOR_MIDPOINT_PX = 90;
const COLOURS = { area: "#1f5c1a", hole: "#1f5c1a", keep_out: "#c62f2f" };
/** @type {Record<string, [number, number]>} */
const STEPS_PX = { ArrowLeft: [-5, 0], ArrowRight: [5, 0], ArrowUp: [0, -5], ArrowDown: [0, 5] };

/**
 * @param {Place} place
 * @param {Place[]} ring
 */
function isInside([lat, lon], ring) {
  const crossings = ring.filter(([lat1, lon1], index) => {
    const [lat2, lon2] = ring[(index + 1) % ring.length];
    return lat1 > lat !== lat2 > lat && lon < lon1 + ((lat - lat1) * (lon2 - lon1)) / (lat2 - lat1);
  });
  return crossings.length % 2 === 1;
}

/** @param {L.LatLng} at @returns {Place} */
const placeOf = (at) => [Number(at.lat.toFixed(7)), Number(at.lng.toFixed(7))];

/**
 * @param {Shape["kind"]} kind
 * @param {import("./api.js").MultiPolygon} geojson
 * @returns {Shape[]}
 */
export function shapesOf(kind, geojson) {
  return geojson.coordinates.map((rings) => ({ kind, rings: rings.map((ring) => ring.slice(0, -1).map(([lon, lat]) => [lat, lon])) }));
}

/**
 * Returns undefined if there is no shape of this kind.
 * @param {Shape[]} shapes
 * @param {Shape["kind"]} kind
 */
export function geoJsonOf(shapes, kind) {
  const closed = (/** @type {Place[]} */ ring) => [...ring, ring[0]].map(([lat, lon]) => [lon, lat]);
  const coordinates = shapes.filter((shape) => shape.kind === kind).map((shape) => shape.rings.map(closed));
  return coordinates.length ? { type: "MultiPolygon", coordinates } : undefined;
}

export class Editor {
  /** @type {Shape[]} */
  shapes = [];
  showsAreas = true;
  /** @type {{kind: Kind, ring: Place[]} | null} */
  drawing = null;
  /** @type {{shape: Shape, ring: Place[], corner: Place} | null} */
  #selected = null;
  #layers = L.layerGroup().addTo(map);
  #events;

  /** @param {{onChange: () => void, onProgress: () => void, onError: (message: string) => void}} events */
  constructor(events) {
    this.#events = events;
    map.on("click", ({ latlng }) => (this.drawing ? this.#addCorner(latlng) : this.#select(null)));
    map.on("moveend", () => this.render());
    box("view").addEventListener("keydown", (event) => {
      if (!this.drawing || event.target !== event.currentTarget) return;
      if (event.key === "Enter") this.#addCorner(map.getCenter());
      if (event.key === "Backspace") this.#removeCorner();
      if (event.key === "Escape") this.#setDrawing(null);
    });
    button("add-corner").onclick = () => this.#addCorner(map.getCenter());
    button("remove-corner").onclick = () => this.#removeCorner();
    button("remove-shape").onclick = () => this.#removeRing();
    button("cancel-drawing").onclick = () => this.#setDrawing(null);
  }

  /** @param {Kind} kind */
  start(kind) {
    this.#selected = null;
    this.#setDrawing({ kind, ring: [] });
    box("view").focus();
  }

  finish() {
    if (!this.drawing || this.drawing.ring.length < 3) return;
    const { kind, ring } = this.drawing;
    if (kind === "hole") {
      const area = this.shapes.find((shape) => shape.kind === "area" && ring.every((corner) => isInside(corner, shape.rings[0])));
      if (!area) return this.#events.onError("a hole must lie inside an area; remove the corners that are outside");
      area.rings.push(ring);
    } else {
      this.shapes.push({ kind, rings: [ring] });
    }
    this.#setDrawing(null);
    this.#events.onChange();
  }

  render() {
    const hadFocus = document.activeElement?.classList.contains("selected");
    this.#layers.clearLayers();
    const shown = this.shapes.filter((shape) => this.showsAreas || shape.kind !== "area");
    const inView = (/** @type {Place} */ corner) => map.getBounds().pad(0.1).contains(corner);
    const hasHandles = !this.drawing && shown.flatMap((shape) => shape.rings.flat()).filter(inView).length <= MAX_HANDLES;
    for (const shape of shown) {
      const outline = L.polygon(shape.rings, { color: COLOURS[shape.kind], fillOpacity: shape.kind === "area" ? 0.04 : 0.2, interactive: false });
      outline.addTo(this.#layers);
      for (const ring of hasHandles ? shape.rings : []) {
        ring.forEach((corner, index) => inView(corner) && this.#addHandles(shape, ring, index, outline));
      }
    }
    if (this.drawing) this.#showDrawing(this.drawing);
    this.#showTools();
    const selected = box("view").querySelector(".selected");
    if (hadFocus && selected instanceof HTMLElement) selected.focus({ preventScroll: true });
  }

  /** @param {{kind: Kind, ring: Place[]}} drawing */
  #showDrawing({ kind, ring }) {
    L.polygon(ring, { color: COLOURS[kind], dashArray: "6", fillOpacity: 0.1, interactive: false }).addTo(this.#layers);
    ring.forEach((corner, index) => {
      const icon = L.divIcon({ className: "corner", iconSize: [40, 40] });
      // A click on the first corner closes the outline.
      L.marker(corner, { icon, keyboard: false, interactive: index === 0 }).on("click", () => this.finish()).addTo(this.#layers);
    });
  }

  /**
   * @param {Shape} shape
   * @param {Place[]} ring
   * @param {number} index
   * @param {L.Polygon} outline
   */
  #addHandles(shape, ring, index, outline) {
    const [corner, next] = [ring[index], ring[(index + 1) % ring.length]];
    const className = this.#selected?.corner === corner ? "corner selected" : "corner";
    const title = `Corner ${index + 1}. The arrow keys move it, and Delete removes it.`;
    const handle = L.marker(corner, { icon: L.divIcon({ className, iconSize: [40, 40] }), draggable: true, title, autoPanOnFocus: false, zIndexOffset: 1000 });
    const moveTo = (/** @type {L.LatLng} */ at) => {
      [corner[0], corner[1]] = placeOf(at);
      outline.setLatLngs(shape.rings);
    };
    handle.on("drag", () => moveTo(handle.getLatLng())).on("dragend", () => this.#changed());
    const element = handle.addTo(this.#layers).getElement();
    const select = () => this.#select({ shape, ring, corner }, element);
    handle.on("click", select);
    element?.addEventListener("focus", select);
    element?.addEventListener("keydown", (event) => {
      if (["Delete", "Backspace"].includes(event.key)) return this.#removeCorner();
      if (!Object.hasOwn(STEPS_PX, event.key)) return;
      event.stopPropagation();
      moveTo(map.unproject(map.project(corner).add(STEPS_PX[event.key])));
      this.#changed();
    });

    if (map.project(corner).distanceTo(map.project(next)) < MIN_EDGE_FOR_MIDPOINT_PX) return;
    const middle = L.marker([(corner[0] + next[0]) / 2, (corner[1] + next[1]) / 2], {
      icon: L.divIcon({ className: "midpoint", iconSize: [28, 28] }),
      draggable: true,
      title: "Add a corner",
      autoPanOnFocus: false,
    });
    const insert = () => {
      ring.splice(index + 1, 0, placeOf(middle.getLatLng()));
      this.#changed();
    };
    middle.on("dragend click", insert).addTo(this.#layers);
    middle.getElement()?.addEventListener("keydown", (event) => event.key === "Enter" && insert());
  }

  /**
   * @param {{shape: Shape, ring: Place[], corner: Place} | null} selected
   * @param {HTMLElement} [element]
   */
  #select(selected, element) {
    this.#selected = selected;
    box("view").querySelector(".selected")?.classList.remove("selected");
    element?.classList.add("selected");
    this.#showTools();
  }

  #showTools() {
    const isSelected = this.shapes.some((shape) => shape === this.#selected?.shape);
    box("view").classList.toggle("drawing", Boolean(this.drawing));
    for (const id of ["cross", "add-corner", "cancel-drawing"]) box(id).hidden = !this.drawing;
    box("remove-corner").hidden = !isSelected && !this.drawing?.ring.length;
    box("remove-shape").hidden = !isSelected;
  }

  /** @param {{kind: Kind, ring: Place[]} | null} drawing */
  #setDrawing(drawing) {
    this.drawing = drawing;
    this.render();
    this.#events.onProgress();
  }

  /** @param {L.LatLng} at */
  #addCorner(at) {
    const last = this.drawing?.ring.at(-1);
    // A double click or a second Enter at one place ends the outline.
    if (last && map.project(last).distanceTo(map.project(at)) < 4) return this.finish();
    this.drawing?.ring.push(placeOf(at));
    this.#setDrawing(this.drawing);
  }

  #removeCorner() {
    if (this.drawing) return this.#setDrawing({ ...this.drawing, ring: this.drawing.ring.slice(0, -1) });
    if (!this.#selected || this.#selected.ring.length <= 3) return this.#removeRing();
    this.#selected.ring.splice(this.#selected.ring.indexOf(this.#selected.corner), 1);
    this.#selected = null;
    this.#changed();
  }

  #removeRing() {
    if (!this.#selected) return;
    const { shape, ring } = this.#selected;
    if (ring === shape.rings[0]) this.shapes = this.shapes.filter((other) => other !== shape);
    else shape.rings = shape.rings.filter((other) => other !== ring);
    this.#selected = null;
    this.#changed();
  }

  #changed() {
    this.render();
    this.#events.onChange();
  }
}
