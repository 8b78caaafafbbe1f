import { byId, element, rounded, showError, showWarnings, spelled } from "./dom.mjs";
import { sampleFile } from "./sample.mjs";
import { autoboost, readTable, report } from "./statboost/index.mjs";
import { showWhatIf } from "./what-if.mjs";

const previewRows = 5;

let table = {};
let work = new AbortController();

/** Stops whatever is running, and gives the signal for what comes next. */
function beginWork() {
  work.abort();
  work = new AbortController();
  byId("results").hidden = true;
  byId("status").textContent = "";
  showError("fit-error");
  showFitting(false);
  return work.signal;
}

function showFitting(fitting) {
  byId("choices").disabled = fitting;
  byId("fit").disabled = fitting;
  byId("cancel").hidden = !fitting;
  byId("progress").hidden = !fitting;
  byId("progress").removeAttribute("value");
}

function showTable(fileName) {
  const [names, columns] = [Object.keys(table), Object.values(table)];
  const rows = columns[0].length;
  byId("size").textContent = `${fileName}: ${rounded(rows)} rows, ${names.length} columns`;
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const cellsOf = (row) => columns.map((column) => spelled(column[row]));
  const lines = Array.from({ length: Math.min(rows, previewRows) }, (_, row) => cellsOf(row));
  byId("preview").replaceChildren(line("th", names), ...lines.map((cells) => line("td", cells)));

  byId("target").replaceChildren(...names.map((value) => element("option", { value }, value)));
  byId("target").selectedIndex = names.length - 1;
  const box = (value) => element("input", { type: "checkbox", checked: true, value });
  byId("predictors").replaceChildren(
    ...names.map((name) => element("label", {}, box(name), " ", name)),
  );
  hideTarget();
  byId("setup").hidden = false;
}

const predictorBoxes = () => [...byId("predictors").querySelectorAll("input")];

function hideTarget() {
  for (const box of predictorBoxes()) box.parentElement.hidden = box.value === byId("target").value;
}

async function read(file) {
  const signal = beginWork();
  const warnings = [];
  byId("setup").hidden = true;
  byId("preview").replaceChildren();
  byId("size").textContent = `Reading ${file.name}…`;
  showError("read-error");
  try {
    table = await readTable(file, { signal, onWarning: (warning) => warnings.push(warning) });
    signal.throwIfAborted();
    showTable(file.name);
  } catch (error) {
    if (signal.aborted) return;
    byId("size").textContent = "";
    showError("read-error", error);
  }
  showWarnings("read-warnings", warnings);
}

function offer(id, content, type) {
  URL.revokeObjectURL(byId(id).href);
  byId(id).href = URL.createObjectURL(new Blob([content], { type }));
}

function progressOf(stage, signal) {
  byId("status").textContent = `${stage}…`;
  byId("progress").removeAttribute("value");
  return ({ done, total }) => {
    if (!signal.aborted) byId("progress").value = done / total;
  };
}

async function fit() {
  const signal = beginWork();
  const began = performance.now();
  const target = byId("target").value;
  const unticked = predictorBoxes().filter((box) => !box.checked && box.value !== target);
  const ignore = unticked.map((box) => box.value);
  showFitting(true);
  byId("cancel").focus();
  try {
    const onProgress = progressOf("Trying models on held-out rows", signal);
    const model = await autoboost(table, target, { ignore, signal, onProgress });
    const html = await report(model, {
      signal,
      onProgress: progressOf("Writing the report", signal),
    });
    signal.throwIfAborted();
    showWarnings("fit-warnings", model.warnings);
    showWhatIf(model, table, target);
    offer("save-model", JSON.stringify(model), "application/json");
    offer("save-report", html, "text/html");
    byId("report").srcdoc = html;
    byId("results").hidden = false;
    byId("status").textContent = `Done in ${((performance.now() - began) / 1000).toFixed(1)} s.`;
    byId("setup").scrollIntoView();
  } catch (error) {
    if (signal.aborted) return;
    byId("status").textContent = "";
    showError("fit-error", error);
  }
  showFitting(false);
}

byId("file").onchange = ({ target: input }) => {
  if (input.files[0]) read(input.files[0]);
  // So that the same file can be chosen again, once it has been mended.
  input.value = "";
};
byId("sample").onclick = () => read(sampleFile());
byId("choices").onchange = () => {
  beginWork();
  hideTarget();
};
byId("fit").onclick = fit;
byId("cancel").onclick = () => {
  beginWork();
  byId("status").textContent = "Cancelled.";
  byId("fit").focus();
};

// The whole page takes a drop, since the browser would otherwise leave it to show the file.
document.ondragover = (event) => {
  event.preventDefault();
  byId("drop").classList.add("over");
};
document.ondragleave = () => byId("drop").classList.remove("over");
document.ondrop = (event) => {
  event.preventDefault();
  byId("drop").classList.remove("over");
  if (event.dataTransfer.files[0]) read(event.dataTransfer.files[0]);
};

// The report is as tall as its content, so that only the page scrolls.
const reportSize = new ResizeObserver(([{ target }]) => {
  byId("report").style.height = `${Math.ceil(target.getBoundingClientRect().height)}px`;
});
byId("report").onload = () => {
  reportSize.disconnect();
  reportSize.observe(byId("report").contentDocument.documentElement);
};
