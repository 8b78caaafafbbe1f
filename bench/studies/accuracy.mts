// npm run bench -- accuracy <folder> [--threads <count>] [--only <table>]...
// Each CSV file of the folder has a `target` and a `fold` column. autoboost predicts each fold from
// the others, and the errors are pooled: log loss for classes, and otherwise RMSE.
// A peers.json beside them may give, for each table, the `folds` to score and other methods' errors.
import fs from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { type AutoboostModel, autoboost, readTable } from "statboost";

type Row = Record<string, unknown>;
type Peers = Record<string, { folds?: unknown[] } & Record<string, unknown>>;

const methods = ["xgboost", "ebm", "linear"];
const levels = [0.8, 0.95];

async function readRows(file: string): Promise<Row[]> {
  const table = (await readTable(file)) as Record<string, ArrayLike<unknown>>;
  if (!table.target || !table.fold) throw new Error(`${file} needs a target and a fold column.`);
  const columns = Object.entries(table);
  return Array.from(table.target, (_, row) =>
    Object.fromEntries(columns.map(([name, cells]) => [name, cells[row]])),
  );
}

const mean = (values: number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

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

/** 1 for each row whose target is within its interval. */
function covered(model: AutoboostModel, rows: Row[], level: number): number[] {
  const { lower, upper } = model.intervals(rows, { level });
  return rows.map(({ target }, row) =>
    Number(Number(lower[row]) <= Number(target) && Number(target) <= Number(upper[row])),
  );
}

async function judge(file: string, folds: unknown[] | undefined, threads: number | undefined) {
  const rows = await readRows(file);
  const fits: { model: AutoboostModel; heldOut: Row[] }[] = [];
  let seconds = 0;
  for (const fold of folds ?? new Set(rows.map((row) => row.fold))) {
    const training = rows.filter((row) => row.fold !== fold);
    const usage = process.cpuUsage();
    const model = await autoboost(training, "target", { ignore: "fold", threads });
    const { user, system } = process.cpuUsage(usage);
    seconds += (user + system) / 1e6;
    fits.push({ model, heldOut: rows.filter((row) => row.fold === fold) });
  }
  const classes = fits.some(({ model }) => model.levels);
  const loss = mean(fits.flatMap(({ model, heldOut }) => losses(model, heldOut)));
  const coverageAt = (level: number): number =>
    mean(fits.flatMap(({ model, heldOut }) => covered(model, heldOut, level)));
  return {
    rows: rows.length,
    measure: classes ? "log loss" : "RMSE",
    error: classes ? loss : Math.sqrt(loss),
    stated: mean(fits.map(({ model }) => model.choices.validation.error)),
    coverage: levels.map((level) => (classes ? Number.NaN : coverageAt(level))),
    seconds,
  };
}

function print(name: string, cells: (string | number)[]): void {
  const shown = (cell: string | number): string =>
    typeof cell === "string" ? cell : Number.isNaN(cell) ? "" : cell.toFixed(3);
  console.log(name.padEnd(16) + cells.map((cell) => shown(cell).padStart(10)).join(""));
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { threads: { type: "string" }, only: { type: "string", multiple: true } },
});
const folder = path.resolve(process.env.INIT_CWD ?? "", positionals[0] ?? "");
const files = positionals.length === 1 && fs.existsSync(folder) ? fs.readdirSync(folder) : [];
const names = files
  .filter((file) => file.endsWith(".csv"))
  .map((file) => path.basename(file, ".csv"))
  .filter((name) => values.only?.includes(name) ?? true)
  .sort();
if (names.length === 0) {
  console.error("Give a folder of CSV files, each with a target and a fold column.");
  process.exit(2);
}
const peers: Peers = files.includes("peers.json")
  ? JSON.parse(fs.readFileSync(path.join(folder, "peers.json"), "utf8"))
  : {};
const threads = values.threads ? Number(values.threads) : undefined;

const headings = [...["stated", ...methods].map((name) => `/ ${name}`), "CPU s"];
print("", [
  "rows",
  "measure",
  "error",
  ...headings,
  ...levels.map((level) => `in ${100 * level}%`),
]);
const figures: number[][] = [];
for (const name of names) {
  const peer = peers[name];
  const result = await judge(path.join(folder, `${name}.csv`), peer?.folds, threads);
  const { rows, measure, error, stated, seconds, coverage } = result;
  const others = [stated, ...methods.map((method) => Number(peer?.[method]))];
  const own = [...others.map((other) => error / other), seconds];
  figures.push(own);
  print(name, [String(rows), measure, error.toPrecision(5), ...own, ...coverage]);
}
const means = headings.map((_, k) =>
  Math.exp(mean(figures.map((own) => Math.log(Number(own[k]))))),
);
print("geometric mean", ["", "", "", ...means]);
