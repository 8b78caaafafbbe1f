import { at, firstSmallest, positions } from "../arrays";
import { asRows, type Table } from "../data/table";
import { expressionOf, type Source, termNameOf, type Variable } from "../data/variable";
import { InputError, quote } from "../errors";
import { isCall, namesIn } from "../formula/syntax";
import { readOptions } from "../options";
import { formatNumber, formatTable, printable, visible } from "../text/format";
import { warningsTo } from "../warnings";
import { type Contribution, cellsOf } from "./contribution";
import type { Fit } from "./fit";
import { startOf } from "./path";
import { newDataChecks, newOffset } from "./prediction";
import type { CodedRows, Predictor } from "./predictor";
import { treeContributions } from "./tree-shares";

/** One row's prediction taken apart. It prints as a table, and is plain data. */
export interface Explanation {
  /** What the predictor is, such as `log-odds of "yes" against "no"`. */
  scale: string;
  /** The start of the predictor, before any term. */
  offset: number;
  /** Of the selected terms, the largest in size first. With the offset they sum to `link`. */
  contributions: Contribution[];
  /** The prediction on the predictor's scale. */
  link: number;
  /** The prediction on the response's scale; with classes, the probability of `class`. */
  response: number;
  /** The second of two classes, or the most probable of more. Absent if `response` is only a score. */
  class?: string;
  /** With three or more classes, the probability of each. */
  probabilities?: Record<string, number>;
  /**
   * For a multinomial model, each class against the last, as predict() has them. The other fields
   * then explain the most probable class against the next.
   */
  classes?: Record<string, Explanation>;
}

/** One row as a table: an object of cells, or any table that has just one row. */
export function oneRow(predictor: Pick<Predictor, "table">, row: unknown): Table {
  const table = predictor.table(asRows(row ?? [row]));
  if (table.rows === 1) return table;
  throw new InputError("BAD_DATA", `explain() takes one row, got ${table.rows}.`);
}

/** Whether a linear model has several columns for it that mean nothing apart, as for poly(x, 3). */
function splitsNumber(variable: Variable): boolean {
  return (
    variable.matrix !== undefined || (!!variable.levels && isCall(expressionOf(variable), "cut"))
  );
}

/**
 * For each entry of one coded row's predictor (one, or one a class), the selected terms' parts.
 * A model that is one tree term is told by variable, and its mean over the training rows is `base`.
 */
export function contributionsOf(
  predictor: Predictor,
  table: Table,
  coded: CodedRows,
): { base: number; contributions: Contribution[] }[] {
  const { learners, variables, terms } = predictor.structure;
  if (terms.length === 1 && terms[0]?.kind === "tree" && coded.rows === 1)
    return [treeContributions(predictor, table, coded)];
  const parts = predictor.used.map((learner) => {
    const { name, variables: own, centre } = at(learners, learner);
    const read = own.map((position) => at(variables, position));
    const isPart = centre !== undefined && read.some(splitsNumber);
    return {
      name: isPart ? [...new Set(read.map(termNameOf))].join(":") : name,
      columns: read.flatMap((variable) => namesIn(expressionOf(variable))),
      entries: predictor.evaluate(coded, undefined, learner),
    };
  });
  return positions(coded.rows).map((entry) => ({
    base: 0,
    contributions: parts.map(({ name, columns, entries }) => ({
      term: name,
      values: cellsOf(table, columns),
      contribution: at(entries, entry),
    })),
  }));
}

const mostLines = 25;

function render({ scale, offset, contributions, link, response, ...rest }: Explanation): string {
  const cell = (value: unknown): string =>
    typeof value === "number" ? formatNumber(value) : value === null ? "missing" : quote(value);
  const lines = contributions.slice(0, mostLines).map(({ term, values, contribution }) => {
    const named = Object.entries(values).map(([name, value]) =>
      name === term ? cell(value) : `${name} = ${cell(value)}`,
    );
    return [term, named.join(", "), contribution];
  });
  const others = contributions.slice(mostLines);
  if (others.length > 0) {
    const sum = others.reduce((total, { contribution }) => total + contribution, 0);
    lines.push([`(${others.length} more)`, "", sum]);
  }
  lines.push(["(offset)", "", offset], ["(sum)", "", link]);
  const outcome = rest.probabilities
    ? `Probabilities: ${Object.entries(rest.probabilities)
        .map(([level, probability]) => `${quote(level)} ${formatNumber(probability, 3)}`)
        .join(", ")}`
    : `${rest.class === undefined ? "Prediction" : `Probability of ${quote(rest.class)}`}: ${formatNumber(response)}`;
  const table = formatTable(["term", "value", "contribution"], lines, Infinity);
  return [visible(outcome), visible(`Contributions to the ${scale}:`), table].join("\n");
}

/** Adds up the contributions of one name, sorts them, and lets the result print. */
export function explanation(parts: Explanation): Explanation {
  const size = ({ contribution }: Contribution): number =>
    Number.isNaN(contribution) ? Number.MAX_VALUE : Math.abs(contribution);
  const byTerm = new Map<string, Contribution>();
  for (const part of parts.contributions) {
    const earlier = byTerm.get(part.term);
    byTerm.set(
      part.term,
      earlier ? { ...part, contribution: earlier.contribution + part.contribution } : part,
    );
  }
  const contributions = [...byTerm.values()].sort((a, b) => size(b) - size(a));
  const result = { ...parts, contributions };
  return printable(result, () => render(result));
}

type Sum = Pick<Explanation, "offset" | "contributions" | "link">;

function difference(first: Sum, second: Sum | undefined): Sum {
  return {
    offset: first.offset - (second?.offset ?? 0),
    contributions: first.contributions.map((part, k) => ({
      ...part,
      values: { ...part.values },
      contribution: part.contribution - (second?.contributions[k]?.contribution ?? 0),
    })),
    link: first.link - (second?.link ?? 0),
  };
}

function explainClasses(levels: readonly string[], sums: Sum[], shares: number[]): Explanation {
  const all = [...sums, difference(at(sums, 0), sums[0])];
  const against = (k: number, other: number): Explanation =>
    explanation({
      scale: `log-odds of ${quote(levels[k])} against ${quote(levels[other])}`,
      ...difference(at(all, k), all[other]),
      response: at(shares, k),
      class: at(levels, k),
    });
  const best = firstSmallest(shares.map((share) => -share));
  const next = firstSmallest(shares.map((share, k) => (k === best ? Infinity : -share)));
  return explanation({
    ...against(best, next),
    probabilities: Object.fromEntries(levels.map((level, k) => [level, at(shares, k)])),
    classes: Object.fromEntries(levels.map((level, k) => [level, against(k, sums.length)])),
  });
}

/** Puts one row's sums, one for each of the family's predictors, on the scale of the response. */
export function explainSums(fit: Fit, sums: Sum[]): Explanation {
  const { family, levels } = fit.parts;
  const f = Float64Array.from(sums, ({ link }) => link);
  const responses = family.respond(f, fit.state, levels?.length ?? 0).map((one) => at(one, 0));
  if (levels && family.predictorPerClass) {
    const second = at(responses, 0);
    return explainClasses(levels, sums, responses.length > 1 ? responses : [1 - second, second]);
  }
  const sum = { scale: family.scale, ...at(sums, 0) };
  if (!levels || family.description.hasResponse === false)
    return explanation({ ...sum, response: at(responses, 0) });
  if (responses.length === 1) {
    const scale = `${family.scale} of ${quote(levels[1])} against ${quote(levels[0])}`;
    const positive = family.scoresClasses ? {} : { class: at(levels, 1) };
    return explanation({ ...sum, scale, response: at(responses, 0), ...positive });
  }
  const best = firstSmallest(responses.map((share) => -share));
  return explanation({
    ...sum,
    response: at(responses, best),
    class: at(levels, best),
    probabilities: Object.fromEntries(levels.map((level, k) => [level, at(responses, k)])),
  });
}

/** explain() of a model that holds a Fit. `offsetSource` is where new rows keep their offset. */
export function explainFit(
  fit: Fit,
  offsetSource: Source | undefined,
  row: unknown,
  given: unknown,
): Explanation {
  const options = readOptions("explain", given, newDataChecks);
  const { predictor, parts } = fit;
  const { family, levels } = parts;
  const table = oneRow(predictor, row);
  const coded = predictor.code(table, { ...options, warn: warningsTo(options.onWarning) });
  const predictors = family.predictors(levels);
  if (coded.rows !== predictors)
    throw new InputError("BAD_DATA", "explain() takes one cell of a grid: give both its margins.");
  const model = { constant: parts.offset, source: offsetSource, predictors };
  const offset = newOffset(model, options.offset, table, predictors);
  const f = predictor.evaluate(coded, offset);
  const sums = contributionsOf(predictor, table, coded).map(({ base, contributions }, entry) => ({
    offset:
      base + (typeof offset === "number" ? offset : at(offset, entry)) + startOf(parts.path, entry),
    contributions,
    link: at(f, entry),
  }));
  return explainSums(fit, sums);
}
