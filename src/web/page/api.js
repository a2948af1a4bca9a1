// Calls Skylace's JSON API.

/**
 * @typedef {[number, number]} Place Latitude and longitude.
 * @typedef {{type: "MultiPolygon", coordinates: [number, number][][][]}} MultiPolygon
 * @typedef {{name: string, base64: string}} SentFile
 * @typedef {{severity: string, text: string}} Warning
 * @typedef {{kind: string, message: string, vehicle_mission?: string}} Fault
 * @typedef {{area_ha: number, flight_s: number, photos: number, gsd_cm: number, mapped: number, outside_m: number,
 *   items: number, spacing_m: number, trigger_distance_m: number, warning_details: Warning[], flights?: Summary[],
 *   tight_turns?: {text: string}, flown?: {mapped: number, photos: number}}} Summary
 * @typedef {{bounds: [Place, Place], view_box: string, drawings: string, legend: string}} Drawing
 * @typedef {{id: string, can_upload: boolean, summary: Summary, wind_limit: string, area: MultiPolygon, map: Drawing,
 *   files: string[], settings: Record<string, {value: number | string | null, source: string}>}} Preview
 * @typedef {{items: number, has_survey: boolean, fence_zones: number, flight: number | null, has_next_flight: boolean,
 *   can_undo: boolean}} Holds
 * @typedef {{system: number, autopilot: string | null, firmware: string | null, is_armed: boolean,
 *   is_flying_mission: boolean, is_mission_damaged: boolean, position: Place | null, home: Place | null,
 *   heading_deg: number | null, revision: number | null, read_error: string | null, holds: Holds | null,
 *   photos: {first: number, next: number, places: Place[]} | null}} Vehicle
 * @typedef {{run: string, link: string | null, home: Place | null, tiles: {url: string, credit: string} | null,
 *   vehicle: Vehicle | null, settings: Record<string, number | null>, cameras: Record<string, string>,
 *   planning: string | null, request: {step: string, done: number, total: number} | null,
 *   result: {number: number, verdict: string, error: Fault | null, warnings: Warning[]} | null}} Status
 */

const TOKEN_KEY = "skylace-token";
const STATUS_TIMEOUT_MS = 5000;

// The token comes in the link's fragment, which a browser sends to no server. It is then taken out of the address bar.
function takeToken() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  localStorage.setItem(TOKEN_KEY, token);
  history.replaceState(null, "", location.pathname);
}
takeToken();
addEventListener("hashchange", takeToken);

/**
 * Throws an error whose message is the cause and the fix.
 * @param {string} route
 * @param {RequestInit} options
 */
async function call(route, options = {}) {
  const headers = { "Content-Type": "application/json", Authorization: `Bearer ${localStorage.getItem(TOKEN_KEY)}` };
  const response = await fetch(`api/${route}`, { ...options, headers }).catch(() => {
    throw new Error("Skylace does not answer; check that it is running");
  });
  if (!response.ok) throw new Error((await response.json()).error.message);
  return response;
}

/**
 * @param {string} route
 * @param {object} body
 */
export async function post(route, body) {
  return (await call(route, { method: "POST", body: JSON.stringify(body) })).json();
}

/**
 * @param {number} photosFrom
 * @returns {Promise<Status>}
 */
export async function readStatus(photosFrom) {
  return (await call(`status?photos_from=${photosFrom}`, { signal: AbortSignal.timeout(STATUS_TIMEOUT_MS) })).json();
}

/**
 * @param {Preview} preview
 * @param {string} name
 */
export async function download(preview, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await call(`preview/${preview.id}/${name}`)).blob());
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * @param {File} file
 * @returns {Promise<SentFile>}
 */
export function encode(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, base64: String(reader.result).split(",")[1] ?? "" });
    reader.onerror = () => reject(new Error(`${file.name} cannot be read; choose a file and not a folder`));
    reader.readAsDataURL(file);
  });
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));
