// Shows the map: the background, the plan as Skylace draws it for the report, the aircraft and its photos.

import { box, make } from "./dom.js";

export const map = L.map("view", { zoomSnap: 0.25, maxZoom: 21, doubleClickZoom: false, zoomAnimation: false, keyboardPanDelta: 60 });
map.setView([47.2465, 9.1], 15).attributionControl.setPrefix(false);
L.control.scale({ imperial: false }).addTo(map);
// The outlines are drawn above the plan, and the photos above the outlines.
map.createPane("plan").style.zIndex = "350";

const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
svg.id = "map";
svg.classList.add("chart");
svg.setAttribute("preserveAspectRatio", "none");
const plan = L.svgOverlay(svg, map.getBounds(), { pane: "plan" });
const [photos, photoCanvas] = [L.layerGroup().addTo(map), L.canvas()];
const arrow = make("div", "");
const aircraft = L.marker([0, 0], { icon: L.divIcon({ className: "aircraft", html: arrow, iconSize: [28, 28] }), keyboard: false, interactive: false });
/** @type {Set<string>} */
const hiddenLayers = new Set();

// The report's style needs the metres per pixel, to keep lines and symbols at a constant size.
function scalePlan() {
  const [west, east] = [plan.getBounds().getNorthWest(), plan.getBounds().getNorthEast()].map((corner) => map.project(corner).x);
  svg.style.setProperty("--px", String(svg.viewBox.baseVal.width / (east - west)));
}
map.on("zoomend", scalePlan);

function showLayers() {
  for (const checkbox of box("legend").querySelectorAll("input")) {
    checkbox.checked = !hiddenLayers.has(checkbox.value);
    svg.querySelector(`.layer.${checkbox.value}`)?.classList.toggle("off", !checkbox.checked);
  }
}
box("legend").addEventListener("change", ({ target }) => {
  if (target instanceof HTMLInputElement && !hiddenLayers.delete(target.value)) hiddenLayers.add(target.value);
  showLayers();
});

/** @param {import("./api.js").Preview | null} preview */
export function showPlan(preview) {
  box("layers").hidden = !preview;
  if (!preview) return void plan.remove();
  // Skylace makes both texts from numbers and its own words only.
  svg.innerHTML = preview.map.drawings;
  box("legend").innerHTML = preview.map.legend;
  svg.setAttribute("viewBox", preview.map.view_box);
  svg.style.setProperty("--spacing", String(preview.summary.spacing_m));
  svg.style.setProperty("--photo-gap", String(preview.summary.trigger_distance_m));
  plan.setBounds(L.latLngBounds(preview.map.bounds)).addTo(map);
  scalePlan();
  showLayers();
}

/** @type {L.TileLayer | null} */
let tiles = null;

/** @param {import("./api.js").Status["tiles"]} source */
export function showTiles(source) {
  tiles?.remove();
  const attribution = make("span", "", source?.credit ?? "").innerHTML;
  tiles = source && L.tileLayer(source.url, { attribution, maxZoom: 21, maxNativeZoom: 19 }).addTo(map);
  box("view").classList.toggle("with-tiles", Boolean(source));
}

/** The photos on the map: the first number of their flight, the number that comes next, and how many there are. */
export const shownPhotos = { first: -1, next: 0, count: 0 };

/** @param {import("./api.js").Vehicle | null} vehicle */
export function showVehicle(vehicle) {
  if (vehicle?.position) aircraft.setLatLng(vehicle.position).addTo(map);
  else aircraft.remove();
  arrow.style.rotate = `${vehicle?.heading_deg ?? 0}deg`;
  if (!vehicle?.photos) return;
  const { first, next, places } = vehicle.photos;
  if (first !== shownPhotos.first || next < shownPhotos.next) {
    // The next status brings all photos of the new flight.
    photos.clearLayers();
    Object.assign(shownPhotos, { first, next: first, count: 0 });
    return;
  }
  for (const place of places) {
    photos.addLayer(L.circleMarker(place, { renderer: photoCanvas, radius: 3, stroke: false, fillColor: "#d1006f", fillOpacity: 1, interactive: false }));
  }
  Object.assign(shownPhotos, { next, count: shownPhotos.count + places.length });
}
