// Keeps the user's job, previews it after each change, and offers the next step.

import { download, encode, messageOf, post, readStatus } from "./api.js";
import { box, button, byId, fill, input, make } from "./dom.js";
import { Editor, geoJsonOf, shapesOf } from "./editor.js";
import { map, showPlan, showTiles, showVehicle, shownPhotos } from "./map_view.js";
import { confirmed, confirmedUpload, showPreview, showProblem, showStatus } from "./panel.js";
import { onSettingChange, showSettings } from "./settings.js";

const JOB_KEY = "skylace-job-v1";
const PREVIEW_DELAY_MS = 150;
const SAME_HEADING_DEG = 8;
const POLL_MS = { idle: 1000, busy: 250 };

const source = byId("source", HTMLSelectElement);
const editor = new Editor({ onChange: jobChanged, onProgress: showNextStep, onError: showProblem });
/** The imported file that is planned whole, and the warnings from importing. */
let imported = { files: /** @type {import("./api.js").SentFile[]} */ ([]), notes: /** @type {string[]} */ ([]) };
/** @type {import("./api.js").Status | null} */
let status = null;
/** @type {import("./api.js").Preview | null} */
let preview = null;
/** Counts the previews that were asked for. Only the reply to the last one is shown. */
let asked = 0;
let isPlanning = false;
let mustFitPlan = true;
let hasView = false;
/** What the preview depends on besides the job: the run of the service, its settings and its read of the vehicle. */
let basis = { run: "", settings: "", vehicle: "" };
/** The number of the result that answers this page's upload. While that is a success, the preview stays as it is. */
let uploadResult = /** @type {number | null} */ (null);
/** The launch heading shapes the takeoff, so the preview follows it when the aircraft is turned on the ground. */
let previewHeadingDeg = /** @type {number | null | undefined} */ (undefined);
let wakePoll = () => {};

const hasJob = () => source.value !== "area" || editor.shapes.some((shape) => shape.kind === "area");
const isUploaded = () => Boolean(status?.result?.number === uploadResult && !status.result.error && status.vehicle?.holds?.can_undo !== false);

/** Shows the error of an action. @param {() => Promise<unknown>} action */
const attempt = (action) => action().then(undefined, (error) => showProblem(messageOf(error))).then(() => wakePoll());

function saveJob() {
  // The other sources belong to one moment, so the next visit starts with the area.
  const job = { shapes: editor.shapes, imported, home: input("home").value, source: source.value === "files" ? "files" : "area" };
  try {
    localStorage.setItem(JOB_KEY, JSON.stringify(job));
  } catch {
    // An older job must not come back in place of one that is too large to store.
    localStorage.removeItem(JOB_KEY);
  }
}

function loadJob() {
  const job = JSON.parse(localStorage.getItem(JOB_KEY) ?? "null");
  if (job) [editor.shapes, imported, input("home").value, source.value] = [job.shapes, job.imported, job.home, job.source];
  hasView = fitShapes();
}

function fitShapes() {
  const corners = editor.shapes.flatMap((shape) => shape.rings[0]);
  if (corners.length) map.fitBounds(L.latLngBounds(corners).pad(0.5));
  return corners.length > 0;
}

function jobChanged() {
  const option = source.options[1];
  Object.assign(option, { text: `The file ${imported.files[0]?.name}`, hidden: !imported.files.length, disabled: !imported.files.length });
  editor.showsAreas = source.value === "area";
  editor.render();
  saveJob();
  void requestPreview();
}

/** @param {import("./api.js").Preview | null} planned @param {string | null} problem */
function setPreview(planned, problem) {
  [preview, isPlanning] = [planned, false];
  showPlan(planned);
  showPreview(planned, imported.notes, (name) => planned && void attempt(() => download(planned, name)));
  showProblem(problem);
  if (planned && (mustFitPlan || !map.getBounds().intersects(planned.map.bounds))) map.fitBounds(planned.map.bounds);
  mustFitPlan &&= !planned;
  showNextStep();
}

async function requestPreview() {
  const number = ++asked;
  uploadResult = null;
  // The confirmation was for the old preview.
  byId("confirm", HTMLDialogElement).close();
  previewHeadingDeg = status?.vehicle?.heading_deg;
  if (!hasJob()) return setPreview(null, null);
  isPlanning = true;
  showNextStep();
  await new Promise((resolve) => setTimeout(resolve, PREVIEW_DELAY_MS));
  if (number !== asked) return;
  const job = {
    source: source.value,
    area: geoJsonOf(editor.shapes, "area"),
    keep_out: geoJsonOf(editor.shapes, "keep_out"),
    files: source.value === "files" ? imported.files : [],
    home: (!status?.vehicle && input("home").value.trim()) || undefined,
  };
  const [planned, problem] = await post("preview", job).then((reply) => [reply, null], (error) => [null, messageOf(error)]);
  if (number === asked) setPreview(planned, problem);
}

/** @returns {[label: string, hint: string, action?: () => unknown]} */
function nextStep() {
  const [vehicle, planned, corners] = [status?.vehicle, preview, editor.drawing?.ring.length];
  if (corners !== undefined) return ["Finish the outline", "Click or tap each corner on the map.", corners >= 3 ? () => editor.finish() : undefined];
  if (!status) return ["Waiting for Skylace", "Your area is kept in this browser."];
  if (status.request) return ["Working on the vehicle", `Skylace is ${status.request.step.toLowerCase() || "starting"}.`];
  if (vehicle?.is_armed && !planned) return ["The vehicle is armed", ""];
  if (!hasJob()) return ["Draw the area", "Draw the area, or drop a file on the map.", () => editor.start("area")];
  if (isPlanning) return ["Planning", status.planning ?? ""];
  if (!planned) return ["Plan again", "Read the message above, and change the area or a setting.", requestPreview];
  if (vehicle?.is_flying_mission) return ["The vehicle is flying", ""];
  if (isUploaded()) return ["Uploaded", "Download the mission in your ground station before you fly."];
  if (planned.can_upload) return ["Upload", "Look at the route and the warnings first.", () => attempt(() => upload(planned))];
  if (planned.summary.flights?.length) return ["Show the mission files", "", () => byId("downloads", HTMLDetailsElement).setAttribute("open", "")];
  return ["Download the mission", "With no vehicle, the plan is a file for QGroundControl.", () => attempt(() => download(planned, planned.files[0]))];
}

function showNextStep() {
  const [label, hint, action] = nextStep();
  Object.assign(button("next"), { textContent: label, disabled: !action, onclick: action ?? null });
  fill(box("hint"), hint ? [hint] : []);
  box("view").classList.toggle("outdated", isPlanning);
  const [holds, request, progress] = [status?.vehicle?.holds, status?.request, byId("progress", HTMLProgressElement)];
  progress.hidden = !request;
  if (request?.total) progress.value = request.done / request.total;
  else progress.removeAttribute("value");
  box("undo").hidden = !holds?.can_undo || Boolean(request || editor.drawing || status?.vehicle?.is_flying_mission);
  box("home-field").hidden = Boolean(status?.vehicle);
  box("edit-area").hidden = !preview || !["files", "vehicle_mission", "vehicle_fence"].includes(source.value);
  button("draw-hole").disabled = source.value !== "area" || !hasJob();
  const offered = [holds?.has_survey, holds?.fence_zones, shownPhotos.count, holds?.has_next_flight];
  offered.forEach((isOffered, index) => (source.options[index + 2].disabled = !isOffered));
  if (status) showSettings(status, preview, source.value === "vehicle_fence");
}

/** @param {import("./api.js").Preview} planned */
async function upload(planned) {
  if (!(await confirmedUpload(planned, editor.shapes.some((shape) => shape.kind === "keep_out")))) return;
  try {
    uploadResult = (await post("upload", { preview: planned.id })).result_number;
  } catch (error) {
    await requestPreview();
    throw error;
  }
}

/** @param {File[]} chosen @param {boolean} asKeepOut */
async function importFiles(chosen, asKeepOut) {
  const files = await Promise.all(chosen.map(encode));
  const crs = input("crs").value.trim() || undefined;
  const reply = await post("import", { files, as_keep_out: asKeepOut, crs }).catch((error) => {
    box("crs-field").hidden &&= !messageOf(error).includes("--crs");
    throw error;
  });
  const kind = asKeepOut ? "keep_out" : "area";
  // A new area replaces the old one. Keep-out zones are never dropped without the user's action.
  editor.shapes = [...editor.shapes.filter((shape) => asKeepOut || !reply.shape || shape.kind !== "area"), ...(reply.shape ? shapesOf(kind, reply.shape) : [])];
  imported = asKeepOut ? { ...imported, notes: [...imported.notes, ...reply.warnings] } : { files: reply.shape ? [] : files, notes: reply.warnings };
  if (!asKeepOut) source.value = reply.shape ? "area" : "files";
  mustFitPlan = true;
  fitShapes();
  jobChanged();
}

/** @param {import("./api.js").Vehicle | null} vehicle */
function hasTurned(vehicle) {
  if (!vehicle || vehicle.is_armed || vehicle.heading_deg === null) return false;
  return typeof previewHeadingDeg !== "number" || Math.abs(((vehicle.heading_deg - previewHeadingDeg + 540) % 360) - 180) > SAME_HEADING_DEG;
}

/** @param {import("./api.js").Status} now */
function follow(now) {
  const fresh = { run: now.run, settings: JSON.stringify(now.settings), vehicle: JSON.stringify([Boolean(now.vehicle), now.vehicle?.revision]) };
  const isNewRun = fresh.run !== basis.run;
  if (isNewRun) showTiles(now.tiles);
  const centre = now.vehicle?.position ?? now.vehicle?.home ?? now.home;
  if (centre && !hasView && !editor.drawing) hasView = Boolean(map.setView(centre, 15));
  showVehicle(now.vehicle);
  // The vehicle is read again after an upload. Until then, its old state says nothing about that upload.
  const awaitsUpload = uploadResult !== null && (now.result?.number ?? 0) < uploadResult;
  if ((now.request || awaitsUpload) && !isNewRun) return;
  if (isNewRun || fresh.settings !== basis.settings || ((fresh.vehicle !== basis.vehicle || hasTurned(now.vehicle)) && !isUploaded())) void requestPreview();
  basis = fresh;
}

async function poll() {
  for (;;) {
    const woken = new Promise((resolve) => (wakePoll = () => resolve(null)));
    try {
      status = await readStatus(shownPhotos.next);
      follow(status);
    } catch (error) {
      [status, basis.run] = [null, ""];
      showProblem(messageOf(error));
    }
    showStatus(status, shownPhotos.count);
    showNextStep();
    const isBusy = status?.request || isPlanning || status?.vehicle?.is_armed;
    await Promise.race([woken, new Promise((resolve) => setTimeout(resolve, isBusy ? POLL_MS.busy : POLL_MS.idle))]);
  }
}

/** @param {boolean} asKeepOut */
function chooseFiles(asKeepOut) {
  const picker = input("file");
  picker.value = "";
  picker.onchange = () => attempt(() => importFiles([...(picker.files ?? [])], asKeepOut));
  picker.click();
}

button("draw-area").onclick = () => {
  if (source.value !== "area") {
    source.value = "area";
    jobChanged();
  }
  editor.start("area");
};
button("draw-hole").onclick = () => editor.start("hole");
button("draw-keep-out").onclick = () => editor.start("keep_out");
button("import-area").onclick = () => chooseFiles(false);
button("import-keep-out").onclick = () => chooseFiles(true);
button("edit-area").onclick = () => {
  editor.shapes = [...editor.shapes.filter((shape) => shape.kind !== "area"), ...(preview ? shapesOf("area", preview.area) : [])];
  imported.notes = ["only the outline was copied, so check the height and the camera; a fence, a takeoff or a landing from a file is not used"];
  source.value = "area";
  jobChanged();
};
button("clear").onclick = async () => {
  if (!(await confirmed("Clear the map?", "Clear", [make("p", "", "This removes your areas and keep-out zones. The vehicle does not change.")]))) return;
  [editor.shapes, imported, source.value, mustFitPlan] = [[], { files: [], notes: [] }, "area", true];
  jobChanged();
};
button("undo").onclick = async () => {
  const text = make("p", "", "The vehicle gets back the mission that it had before Skylace's last upload.");
  if (await confirmed("Undo the upload?", "Undo", [text])) await attempt(() => post("undo", {}));
};
source.onchange = () => {
  mustFitPlan = true;
  jobChanged();
};
input("home").onchange = () => {
  const [lat, lon] = input("home").value.split(",").map(Number);
  if (Math.abs(lat) <= 90 && Math.abs(lon) <= 180 && !hasJob()) map.setView([lat, lon], 15);
  jobChanged();
};
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  const files = [...(event.dataTransfer?.files ?? [])];
  if (files.length) void attempt(() => importFiles(files, false));
});
onSettingChange((values) => attempt(() => post("settings", values).then(() => showProblem(null))), showProblem);

loadJob();
jobChanged();
void poll();
