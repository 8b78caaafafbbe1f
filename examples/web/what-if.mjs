// One row of the table, whose values can be changed, beside its prediction taken apart.
import { byId, element, rounded, spelled } from "./dom.mjs";
import { field } from "./fields.mjs";

const mostEffects = 8;

function predictionOf(model, row) {
  const [{ prediction, class: label, probabilities }] = model.predictRows([row]);
  if (!probabilities) return rounded(prediction);
  const chance = Math.max(...Object.values(probabilities));
  return `${label} (${chance > 0.999 ? "over 99.9" : (100 * chance).toFixed(1)}%)`;
}

function effectLine({ term, contribution }, largest) {
  const width = (50 * Math.abs(contribution)) / largest;
  const bar = element("div", { className: contribution < 0 ? "bar down" : "bar" });
  bar.style.width = `${width}%`;
  bar.style.marginLeft = `${contribution < 0 ? 50 - width : 50}%`;
  // All are rounded to a thousandth of the largest or so, so that they line up.
  const digits = Math.min(20, Math.max(0, 2 - Math.floor(Math.log10(largest))));
  const amount = contribution.toLocaleString("en", {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
    signDisplay: "exceptZero",
  });
  return element(
    "div",
    { className: "effect" },
    element("span", {}, term.replaceAll("`", "")),
    element("div", { className: "track" }, bar),
    element("span", {}, amount),
  );
}

/** Without the intercept, which reads no column. */
const effectsOf = ({ contributions }) =>
  contributions.filter(({ values }) => Object.keys(values).length > 0);

const sizeOf = (explained) => Math.abs(effectsOf(explained)[0]?.contribution ?? 0);

export function showWhatIf(model, table, target) {
  const rows = table[target].length;
  const read = new Set(
    model.choices.columns.filter(({ term }) => term).map(({ column }) => column),
  );
  // The columns that matter most come first.
  const names = [...new Set([...model.importance().map(({ variable }) => variable), ...read])];
  byId("predicted-name").textContent = `Predicted ${target}`;

  function startFrom(position) {
    const row = Object.fromEntries(names.map((name) => [name, table[name][position]]));
    const before = predictionOf(model, row);
    const actual = spelled(table[target][position]) || "no value";
    // The bars keep their scale while the row is changed, unless one outgrows it.
    let largest = sizeOf(model.explain(row)) || 1;
    const update = () => {
      const [now, explained] = [predictionOf(model, row), model.explain(row)];
      largest = Math.max(largest, sizeOf(explained));
      byId("prediction").textContent = now;
      const change = now === before ? "" : `It was ${before} before your changes. `;
      byId("comparison").textContent = `${change}The table has ${actual} in this row.`;
      const effects = effectsOf(explained).slice(0, mostEffects);
      byId("contributions").replaceChildren(...effects.map((one) => effectLine(one, largest)));
      const inOwnUnits = explained.link === explained.response;
      byId("scale").textContent = inOwnUnits ? "" : `The bars add to the ${explained.scale}.`;
    };
    const fields = names.map((name) =>
      field(name, table[name], row[name], (cell) => {
        row[name] = cell;
        update();
      }),
    );
    byId("fields").replaceChildren(...fields);
    update();
  }

  const chooser = Object.assign(byId("row"), { max: rows, value: 1 });
  const restart = () => {
    chooser.value = Math.min(rows, Math.max(1, Math.round(chooser.valueAsNumber) || 1));
    startFrom(chooser.valueAsNumber - 1);
  };
  chooser.onchange = restart;
  byId("reset").onclick = restart;
  restart();
}
