// npm run bench -- accuracy <folder> [--threads <count>]
// Each CSV file of the folder has a `target` and a `fold` column. autoboost predicts every fold
// from the others, and the errors are pooled: log loss for classes, and otherwise RMSE.
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { type AutoboostModel, autoboost, readTable } from "statboost";

type Row = Record<string, unknown>;

async function readRows(file: string): Promise<Row[]> {
  const table = (await readTable(file)) as Record<string, ArrayLike<unknown>>;
  if (!table.target || !table.fold) throw new Error(`${file} needs a target and a fold column.`);
  const columns = Object.entries(table);
  return Array.from(table.target, (_, row) =>
    Object.fromEntries(columns.map(([name, cells]) => [name, cells[row]])),
  );
}

function losses(model: AutoboostModel, rows: Row[]): number[] {
  if (!model.levels) {
    const predicted = model.predict(rows, { type: "response" });
    return rows.map(({ target }, row) => (Number(target) - Number(predicted[row])) ** 2);
  }
  const shares = model.predict(rows, { type: "probabilities" });
  return rows.map(({ target }, row) => {
    const label = String(typeof target === "boolean" ? Number(target) : target);
    return -Math.log(Math.max(1e-15, shares[label]?.[row] ?? 0));
  });
}

async function judge(file: string, threads: number | undefined): Promise<void> {
  const rows = await readRows(file);
  let [total, seconds, processorSeconds, classes] = [0, 0, 0, false];
  for (const fold of new Set(rows.map((row) => row.fold))) {
    const training = rows.filter((row) => row.fold !== fold);
    const [start, usage] = [performance.now(), process.cpuUsage()];
    const model = await autoboost(training, "target", { ignore: "fold", threads });
    const { user, system } = process.cpuUsage(usage);
    seconds = Math.max(seconds, (performance.now() - start) / 1e3);
    processorSeconds = Math.max(processorSeconds, (user + system) / 1e6);
    classes = model.levels !== undefined;
    const heldOut = rows.filter((row) => row.fold === fold);
    for (const loss of losses(model, heldOut)) total += loss / rows.length;
  }
  const error = classes
    ? `log loss ${total.toPrecision(4)}`
    : `RMSE ${Math.sqrt(total).toPrecision(4)}`;
  const time = `slowest fit ${seconds.toFixed(2)} s (${processorSeconds.toFixed(2)} s of CPU)`;
  const name = path.basename(file, ".csv");
  console.log(
    `${name.padEnd(20)}${String(rows.length).padStart(8)} rows  ${error.padEnd(18)}${time}`,
  );
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { threads: { type: "string" } },
});
const folder = path.resolve(process.env.INIT_CWD ?? "", positionals[0] ?? "");
const names = positionals.length === 1 && fs.existsSync(folder) ? fs.readdirSync(folder) : [];
const files = names.filter((name) => name.endsWith(".csv")).sort();
if (files.length === 0) {
  console.error("Give a folder of CSV files, each with a target and a fold column.");
  process.exit(2);
}
for (const file of files)
  await judge(path.join(folder, file), values.threads ? Number(values.threads) : undefined);
