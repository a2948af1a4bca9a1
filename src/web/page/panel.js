// Shows the status, the last result and the figures of the preview, and asks for a confirmation.

import { box, button, byId, fill, make } from "./dom.js";
import { withFieldNames } from "./settings.js";

/** @typedef {import("./api.js").Warning} Warning */

/** @param {number} count @param {string} noun */
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
/** @param {string} text */
const sentence = (text) => `${withFieldNames(text).replace(/^./, (first) => first.toUpperCase())}.`;
/** @param {number} timeS */
const minutes = (timeS) => String(Math.ceil(timeS / 60));
/** @param {number} share */
const percentDown = (share) => (Math.floor(share * 1000 + 1e-6) / 10).toFixed(1);

/** @param {Warning} warning */
function warningItem({ severity, text }) {
  return severity === "danger" ? make("li", "danger", sentence(`danger: ${text}`)) : make("li", "", sentence(text));
}

/**
 * @param {import("./api.js").Status | null} status It is null while Skylace does not answer.
 * @param {number} photos
 */
export function showStatus(status, photos) {
  const vehicle = status?.vehicle;
  const state = vehicle?.is_flying_mission ? "flying its mission" : vehicle?.is_armed ? "armed" : "disarmed";
  const name = vehicle?.autopilot ? `${vehicle.autopilot === "px4" ? "PX4" : "ArduPlane"} ${vehicle.firmware ?? ""}`.trim() : "Vehicle";
  const withoutVehicle = !status ? "Not connected to Skylace" : status.link ? `Waiting for a vehicle on ${status.link}` : "No vehicle";
  fill(box("link"), [vehicle ? `${name}, ${state}` : withoutVehicle]);
  box("link").classList.toggle("bad", !vehicle && status?.link !== null);

  const holds = vehicle?.holds;
  const mission = holds?.flight ? `Skylace's survey, flight ${holds.flight}` : holds?.has_survey ? "a survey" : "a mission";
  const held = `It holds ${holds?.items ? `${mission} (${counted(holds.items, "item")})` : "no mission"} and ${holds?.fence_zones ? "a" : "no"} fence.`;
  const unread = vehicle?.read_error ? sentence(vehicle.read_error) : "Reading the vehicle.";
  fill(box("holds"), vehicle ? [holds ? held : unread, photos ? ` ${counted(photos, "photo")} so far.` : ""] : []);

  const result = status?.request ? null : status?.result;
  const isDamaged = Boolean(vehicle?.is_mission_damaged && !status?.request);
  const parts = isDamaged ? [make("p", "danger", "DO NOT FLY. The mission may be half written. Skylace will repair it.")] : [];
  const reasons = result?.warnings.length ? [make("details", "", make("summary", "", counted(result.warnings.length, "warning")))] : [];
  reasons[0]?.append(make("ul", "", ...(result?.warnings ?? []).map(warningItem)));
  const lines = result ? [make("small", "", "Last request"), make("br", ""), make("strong", "", result.verdict), ...(result.error ? [make("p", "", sentence(result.error.message))] : []), ...reasons] : [];
  // The user may have opened the list, so it is built again only for a new result.
  const key = `${status?.run} ${result?.number} ${isDamaged}`;
  if (box("result").dataset.key !== key) {
    if (reasons[0]) reasons[0].open = result?.warnings[0].severity === "danger";
    fill(box("result"), [...parts, ...lines]);
    box("result").dataset.key = key;
    box("result").classList.toggle("bad", isDamaged || Boolean(result?.error));
    if (result) box("panel").scrollTo(0, 0);
  }
}

/** @param {string | null} message */
export function showProblem(message) {
  const isNew = message && box("problem").textContent !== sentence(message);
  fill(box("problem"), message ? [sentence(message)] : []);
  if (isNew) box("problem").scrollIntoView({ block: "nearest" });
}

/**
 * @param {import("./api.js").Preview | null} preview
 * @param {string[]} notes The warnings from reading the imported files.
 * @param {(name: string) => void} download
 */
export function showPreview(preview, notes, download) {
  const summary = preview?.summary;
  const warnings = [...(summary?.warning_details ?? []), ...notes.map((text) => ({ severity: "caution", text }))];
  fill(box("warnings"), warnings.map(warningItem));
  box("downloads").hidden = !preview;
  box("files").replaceChildren(...(preview?.files ?? []).map((name) => Object.assign(make("button", "", name), { onclick: () => download(name) })));
  if (!summary) return fill(box("figures"), []);
  const figures = [
    ["Flight time", minutes(summary.flight_s), " min"],
    ["Photos", String(summary.photos), ""],
    ["Mapped", percentDown(summary.mapped), "%"],
    ["Area", summary.area_ha.toFixed(1), " ha"],
    ["Resolution", summary.gsd_cm.toFixed(1), " cm/px"],
    ["Turns reach", String(Math.ceil(summary.outside_m)), " m out"],
  ].map(([label, value, unit]) => make("div", "", make("dt", "", label), make("dd", "", value, make("small", "", unit))));
  const remarks = [
    ["Wind", preview.wind_limit],
    ["Flights", summary.flights?.length ? `${summary.flights.map((flight) => minutes(flight.flight_s)).join(", ")} min` : ""],
    ["Flown so far", summary.flown ? `${counted(summary.flown.photos, "photo")}, ${percentDown(summary.flown.mapped)}% mapped` : ""],
    ["Advice", summary.tight_turns ? sentence(summary.tight_turns.text) : ""],
  ].flatMap(([label, text]) => (text ? [make("div", "wide", make("dt", "", label), make("dd", "", text))] : []));
  fill(box("figures"), [...figures, ...remarks]);
}

/**
 * @param {string} question
 * @param {string} answer
 * @param {Node[]} consequences
 * @returns {Promise<boolean>}
 */
export function confirmed(question, answer, consequences) {
  const dialog = byId("confirm", HTMLDialogElement);
  box("question").textContent = question;
  box("consequences").replaceChildren(...consequences);
  Object.assign(button("yes"), { textContent: answer, onclick: () => dialog.close("yes") });
  button("no").onclick = () => dialog.close();
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

/**
 * @param {import("./api.js").Preview} preview
 * @param {boolean} hasKeepOut
 */
export function confirmedUpload({ summary, wind_limit: windLimit }, hasKeepOut) {
  const flight = summary.flights?.[0] ?? summary;
  const which = summary.flights?.length ? `the first of ${summary.flights.length} flights` : "this survey";
  const dangers = summary.warning_details.filter((warning) => warning.severity === "danger");
  return confirmed(`Upload ${which}?`, "Upload", [
    make("p", "", `It has ${counted(flight.items, "item")} and takes ${minutes(flight.flight_s)} min. It replaces the mission on the vehicle.`),
    make("p", "", `${windLimit}.`),
    make("p", "", hasKeepOut ? "The route avoids the keep-out zones, but they are not added to the vehicle's fence." : ""),
    make("ul", "", ...dangers.map(warningItem)),
  ]);
}
