// A control for each kind of column. Each calls `change` with its new cell, or null for none.
import { element, isMissing, spelled } from "./dom.mjs";

const mostOptions = 500;

function numberControls(values, cell, change) {
  const known = values.filter((value) => !isMissing(value));
  const min = known.reduce((least, value) => Math.min(least, value), Infinity);
  const max = known.reduce((most, value) => Math.max(most, value), -Infinity);
  const digits = Math.max(0, 2 - Math.floor(Math.log10(max - min || 1)));
  const step = known.every(Number.isInteger) ? 1 : "any";
  const value = spelled(cell);
  const slider = element("input", { type: "range", min, max, step, value });
  const box = element("input", { type: "number", step: "any", value, placeholder: "missing" });
  slider.oninput = () => {
    box.value = Number(slider.valueAsNumber.toFixed(Math.min(digits, 100)));
    change(box.valueAsNumber);
  };
  box.oninput = () => {
    slider.value = box.value;
    change(box.value === "" ? null : box.valueAsNumber);
  };
  return [slider, box];
}

/** Dates are in UTC, as they were read. */
function dateControls(values, cell, change) {
  const timed = values.some((date) => date !== null && date.getTime() % 86_400_000 !== 0);
  const value = cell?.toISOString().slice(0, timed ? 16 : 10) ?? "";
  const box = element("input", { type: timed ? "datetime-local" : "date", value });
  box.oninput = () => change(box.value === "" ? null : new Date(box.valueAsNumber));
  return [box];
}

function labelControls(values, cell, change) {
  const labels = [...new Set([cell, ...[...new Set(values)].slice(0, mostOptions)])];
  labels.sort((a, b) => spelled(a).localeCompare(spelled(b), "en", { numeric: true }));
  const options = labels.map((label) => element("option", {}, spelled(label) || "(missing)"));
  const list = element("select", {}, ...options);
  list.selectedIndex = labels.indexOf(cell);
  list.oninput = () => change(labels[list.selectedIndex]);
  return [list];
}

function controlsFor(values) {
  if (values instanceof Float64Array) return numberControls;
  return values.some((cell) => cell instanceof Date) ? dateControls : labelControls;
}

/** A line with the column's name and its controls, set to `cell`. */
export function field(name, values, cell, change) {
  const line = element("div", { className: "field" }, element("span", {}, name));
  const controls = controlsFor(values)(values, cell, (changed) => {
    line.classList.toggle("changed", spelled(changed) !== spelled(cell));
    change(changed);
  });
  for (const control of controls) control.setAttribute("aria-label", name);
  line.append(...controls);
  return line;
}
