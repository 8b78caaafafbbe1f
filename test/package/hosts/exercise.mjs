// What every host must be able to do. check-hosts.mjs writes tables.mjs, and compares the answers.
import tables from "./tables.mjs";

function expect(holds, what) {
  if (!holds) throw new Error(`Expected ${what}.`);
}

const bytesOf = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));

export async function exercise(statboost) {
  const { engine, gamboost, InputError, loadModel, readTable, report } = statboost;
  const data = await readTable(new Blob([bytesOf(tables.csv)]));
  for (const [format, bytes] of Object.entries(tables)) {
    const { x, y } = await readTable(bytesOf(bytes));
    expect(String([x, y]) === String([data.x, data.y]), `the same table from ${format}`);
  }
  const model = await gamboost("y ~ x", data, { mstop: "auto" });
  const predictions = loadModel(JSON.stringify(model)).predict(data);
  expect(predictions instanceof Float64Array, "a Float64Array");
  const error = await gamboost("y ~ z", data).catch((thrown) => thrown);
  expect(error instanceof InputError && error.name === "InputError", "an InputError");
  expect((await report(model)).includes("<svg"), "a report with pictures");
  return { engine: engine(), predictions: Array.from(predictions) };
}
