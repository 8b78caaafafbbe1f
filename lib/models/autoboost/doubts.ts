// Warnings that the stated error may not be what it seems.
import { at } from "../../arrays";
import { combined, multiplied, rangeOf, total } from "../../data/values";
import { listed, quote } from "../../errors";
import { runJob } from "../../native/jobs";
import { formatNumber } from "../../text/format";
import type { Warn } from "../../warnings";
import type { Contest, Entry } from "./contest";
import { isFamily } from "./family";
import type { Feature } from "./features";
import { clearlyBelow } from "./judge";
import { strongest } from "./screen";
import { compared, patienceOfMains } from "./search";
import { wordsOf } from "./sources";
import { fallsOf } from "./trial";

/** As shares of a constant's error: what is too good for one column, and for any number. */
const leakOfOne = 0.05;
const leakOfAll = 0.001;
const leastGroups = 20;
const mostKeys = 20;

export function warnOfNoSignal(contest: Contest, entry: Entry, constant: Entry, warn: Warn): void {
  const { judge } = contest;
  if (clearlyBelow(entry.score, constant.score)) return;
  const logged = [entry, constant].every(({ candidates }) =>
    isFamily("ofLogMeans", at(candidates, 0).family),
  );
  if (logged && clearlyBelow(judge.deviance(entry), judge.deviance(constant))) return;
  warn(
    "NO_SIGNAL",
    `The model does not clearly beat a constant: its held-out ${compared(contest, entry, constant)}. Its effects may all be chance; it needs more rows or other columns.`,
  );
}

export async function warnOfLeak(contest: Contest, main: Entry, constant: Entry, warn: Warn) {
  const share = ({ score }: Entry): number => score.error / constant.score.error;
  if (!(share(main) < leakOfOne)) return;
  const mains = strongest(at(main.candidates, 0).mains, fallsOf(main.folds), 1);
  const alone = await contest.vary(
    main,
    () => ({ mains, joint: undefined, pairs: [] }),
    patienceOfMains(contest),
  );
  const advice = "is not known when a prediction is needed, leave it out with the option ignore.";
  if (share(alone) < leakOfOne)
    warn(
      "TARGET_LEAK",
      `${quote(at(mains, 0).origin)} alone gives the target away: held-out ${compared(contest, alone, constant)} for a constant. If it ${advice}`,
    );
  else if (share(main) < leakOfAll)
    warn(
      "TARGET_LEAK",
      `The columns give the target away, ${quote(at(mains, 0).origin)} above all: held-out ${compared(contest, main, constant)} for a constant. If one ${advice}`,
    );
}

/** What makes the rows look grouped, and the codes of those groups. */
async function suspectedGroups({ rows, run }: Contest, features: readonly Feature[]) {
  const columns = features.map(({ values }) => values);
  const count = rows.training.weights.length;
  const keys = [...features.entries()]
    .filter(([, { distinct, part }]) => !part && distinct >= leastGroups && 2 * distinct <= count)
    .sort(([, a], [, b]) => b.distinct - a.distinct || Number(!!a.axes) - Number(!!b.axes))
    .slice(0, mostKeys);
  const request = { columns, keys: keys.map(([position]) => position) };
  for (const [k, found] of (await runJob("autoboost.determined", request, run)).entries()) {
    const [, { origin, values, distinct }] = at(keys, k);
    const traits = Array.from(found, (position) => at(features, position));
    const measured = traits.some((trait) => trait.axes && 2 * trait.distinct >= distinct);
    const named = wordsOf(origin).includes("id");
    if (!named && !(measured && traits.length > 1)) continue;
    const shared =
      traits.length > 0 ? `, which also share ${listed(traits.map((trait) => trait.origin))}` : "";
    const { codes } = await runJob("autoboost.identical", { columns: [values] }, run);
    const sign = `${quote(origin)} has ${distinct} values that each cover several rows${shared}`;
    return { codes, sign, key: quote(origin) };
  }
  const { codes, distinct, byChance } = await runJob("autoboost.identical", { columns }, run);
  if (distinct < leastGroups || 2 * distinct > byChance) return undefined;
  const sign = `They have only ${distinct} different combinations of the other columns`;
  return { codes, sign, key: "the column that names the groups" };
}

/** Whether it warned. Groups matter only if the target is alike within them. */
async function warnOfGroups(
  contest: Contest,
  constant: Entry,
  features: readonly Feature[],
  warn: Warn,
) {
  const suspected = await suspectedGroups(contest, features);
  if (!suspected) return false;
  const { codes, sign, key } = suspected;
  const levels = Math.min(rangeOf(codes)[1] + 1, 50_000);
  const request = {
    ...contest.unexplained(constant, contest.weightings.length - 1, true),
    columns: [combined(codes, "%%", [levels])],
    variables: [{ column: 0, levels }],
    sets: [[0]],
    most: 0,
  };
  if (at((await runJob("autoboost.cells", request, contest.run)).scores, 0) < 4) return false;
  warn(
    "ROWS_LOOK_GROUPED",
    `The rows look grouped. ${sign}. The held-out error is that for further rows of the same groups; for new groups, set the option groups to ${key}.`,
  );
  return true;
}

/** The share of rows that are below the one before, and the share above. */
function stepsOf(values: Float64Array): number[] {
  const [before, after] = [values.subarray(0, -1), values.subarray(1)];
  return ["<", ">"].map((name) => total(combined(after, name, before)) / before.length);
}

function isSorted(values: Float64Array): boolean {
  return stepsOf(values).includes(0);
}

/** The correlation of each row's residual with the next's; 0 where the target's own order explains it. */
function serialCorrelation(contest: Contest, entry: Entry): number {
  const { training, levels } = contest.rows;
  const y = at(training.response.columns, 0);
  const changes = stepsOf(y).reduce((sum, share) => sum + share * y.length, 0);
  if (isSorted(y) || changes < 2 * (levels?.length ?? 0)) return 0;
  const { gradient, weights } = contest.unexplained(entry, contest.weightings.length - 1, true);
  const residuals = multiplied(gradient.subarray(0, y.length), weights);
  const neighbours = total(multiplied(residuals.subarray(1), residuals.subarray(0, -1)));
  return neighbours / total(multiplied(residuals, residuals));
}

function warnOfOrder(contest: Contest, entry: Entry, features: readonly Feature[], warn: Warn) {
  const falls = fallsOf((entry.base ?? entry).folds);
  const all = [...falls.values()].reduce((sum, fall) => sum + fall, 0);
  const dates = features.filter(({ part }) => part === "time");
  const correlation = serialCorrelation(contest, entry);
  const serial = correlation > Math.max(0.15, 4 / Math.sqrt(contest.rows.training.weights.length));
  const trend = dates.find(({ variable, values }) => {
    const share = (falls.get(variable.name) ?? 0) / all;
    return isSorted(values) ? serial || share > 0.05 : share > 0.25;
  });
  if (!trend && !serial) return;
  const sign = trend
    ? `The target changes with ${quote(trend.origin)}`
    : `Neighbouring rows have similar errors, with a correlation of ${formatNumber(correlation, 2)}`;
  const key = trend ? quote(trend.origin) : "the column that orders them";
  warn(
    "ROWS_LOOK_ORDERED",
    `The rows look ordered in time. ${sign}. The held-out error is that for rows in between; for later rows, set the option time to ${key}.`,
  );
}

/** For rows that were held out at random. */
export async function warnOfDependence(
  contest: Contest,
  { entry, constant }: Record<"entry" | "constant", Entry>,
  features: readonly Feature[],
  warn: Warn,
): Promise<void> {
  // Where most rows are copies, the folds have already dealt with what would show here.
  const { units } = contest.splitting;
  if (units && rangeOf(units)[1] < 0.9 * units.length) return;
  if (!(await warnOfGroups(contest, constant, features, warn)))
    warnOfOrder(contest, entry, features, warn);
}
