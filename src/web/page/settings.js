// Shows the settings, which are Skylace's SL_ parameters, and sends each change.

import { box, make } from "./dom.js";

/** @type {Record<string, string>} */
const LABELS = {
  SL_ALTITUDE_M: "Height (m)",
  SL_CAMERA: "Camera",
  SL_SIDELAP_PCT: "Side overlap (%)",
  SL_FRONTLAP_PCT: "Front overlap (%)",
  SL_WIND_MPS: "Wind (m/s)",
  SL_WIND_FROM_DEG: "Wind from (degrees)",
  SL_TURN_RAD_M: "Turn radius (m); 0 is auto",
  SL_AIRSPEED_MPS: "Airspeed (m/s)",
  SL_COURSE_DEG: "Course (degrees)",
  SL_UNFENCE: "Fence as the area",
};
const UNFENCE_CHOICES = { 0: "Turn inside it", 1: "Remove it" };

const fields = Object.entries(LABELS).map(([name, label]) => {
  const control = ["SL_CAMERA", "SL_UNFENCE"].includes(name) ? make("select", "") : Object.assign(make("input", ""), { inputMode: "decimal" });
  const source = make("small", "");
  const field = make("label", "field", label, Object.assign(control, { name, title: name }), source);
  box("fields").append(field);
  return { name, control, source, field, isBeingTyped: false, shown: /** @type {number | null | undefined} */ (undefined) };
});

/** Skylace's messages name flags and parameters. This names the page's own fields instead. @param {string} text */
export const withFieldNames = (text) =>
  text
    .replace(/\bSL_[A-Z_]+/g, (name) => (name in LABELS ? `"${LABELS[name]}"` : name))
    .replace("give --home LAT,LON,AMSL", "enter the takeoff point")
    .replace("--turn-radius auto", 'the turn radius "auto"')
    .replace(/give (it with )?--crs.*/, "enter its coordinate system below");

/**
 * @param {(values: Record<string, number | null>) => Promise<void>} send
 * @param {(message: string) => void} refuse
 */
export function onSettingChange(send, refuse) {
  for (const field of fields) {
    field.control.addEventListener("input", () => (field.isBeingTyped = true));
    field.control.addEventListener("blur", () => (field.isBeingTyped = false));
    field.control.addEventListener("change", async () => {
      field.isBeingTyped = false;
      const text = field.control.value.trim().replace(",", ".");
      const value = text === "" ? null : field.name === "SL_TURN_RAD_M" && /^auto$/i.test(text) ? 0 : Number(text);
      if (value === null || Number.isFinite(value)) await send({ [field.name]: value });
      else refuse(`${field.name} cannot be "${text}"; enter a number with no unit`);
      field.shown = undefined;
    });
  }
}

/**
 * @param {import("./api.js").Status} status
 * @param {import("./api.js").Preview | null} preview
 * @param {boolean} surveysFence
 */
export function showSettings(status, preview, surveysFence) {
  for (const field of fields) {
    const { name, control, source } = field;
    const [value, used] = [status.settings[name], preview?.settings[name]];
    const usedText = typeof used?.value === "number" ? String(Math.round(used.value * 10) / 10) : (used?.value ?? "");
    if (control instanceof HTMLSelectElement) {
      const choices = name === "SL_CAMERA" ? [["", "Not set"], ...Object.entries(status.cameras)] : Object.entries(UNFENCE_CHOICES);
      if (control.length !== choices.length) control.replaceChildren(...choices.map(([key, text]) => new Option(text, key)));
    } else {
      control.placeholder = usedText;
    }
    if (field.shown !== value && !field.isBeingTyped) [control.value, field.shown] = [String(value ?? ""), value];
    field.field.hidden = name === "SL_UNFENCE" && !surveysFence;
    source.textContent = used && usedText ? `${usedText}, from ${used.source}` : "";
  }
}
