import { at } from "../arrays";
import { InputError, quote } from "../errors";
import type { Compboost } from "../models/compboost";
import { arrayOf, type Check, integer, optional, refuse, text, withDefault } from "../options";
import { shortened } from "../text/labels";
import { mostColours } from "./charts/lines";
import { largest, rankingChart } from "./charts/ranking";
import { type Arguments, mostRows, on, readCompboostArguments } from "./compboost";
import { colours, framed, type PlotSpec, specOf } from "./spec";

/** The arguments of plotIndividualContribution(), in R's order. */
export interface ContributionPlotOptions {
  /** A stem for each feature, and not for each base-learner. @default true */
  aggregate?: boolean;
  /** The rising ends of the intervals that give the colours; each holds its right end. Null for one colour. @default [-Infinity, 0, Infinity] */
  colbreaks?: readonly number[] | null;
  /** A name for each interval. @default ["negative", "positive"], or the ends of given intervals */
  collabels?: readonly string[] | null;
  /** Decimal places of the values and the sum. @default 2 */
  nround?: number;
  /** Whether the offset is a stem too, and a part of the sum. @default true */
  offset?: boolean;
}

const breaks: Check<number[]> = (value = [-Infinity, 0, Infinity], name) => {
  const end: Check<number> = (one, label) =>
    typeof one === "number" ? one : refuse(label, "a number", one);
  const ends = value === null ? [] : arrayOf(end)(value, name);
  const rising = ends.every((one, k) => k === 0 || one > at(ends, k - 1));
  if (value === null || (rising && ends.length > 1 && ends.length <= mostColours)) return ends;
  return refuse(name, `2 to ${mostColours} rising numbers`, value);
};

function intervalsOf(
  ends: number[],
  given: string[] | undefined,
): { name: string; colour?: string }[] {
  const count = Math.max(0, ends.length - 1);
  if (given && given.length !== count)
    throw new InputError(
      "BAD_OPTION",
      `collabels must name the ${count} intervals of colbreaks, got ${given.length}.`,
    );
  const bySign = ends.join() === "-Infinity,0,Infinity";
  const names =
    given ??
    (bySign ? ["negative", "positive"] : ends.slice(1).map((end, k) => `(${ends[k]}, ${end}]`));
  return names.map((name) => ({ name }));
}

/** What each feature adds to the score of one row, as stems with the largest on top. */
export function plotIndividualContribution(
  cboost: Compboost,
  newdata: object,
  ...given: Arguments<
    ContributionPlotOptions,
    [
      aggregate?: boolean,
      colbreaks?: readonly number[] | null,
      collabels?: readonly string[] | null,
      nround?: number,
      offset?: boolean,
    ]
  >
): PlotSpec {
  const { aggregate, colbreaks, collabels, nround, offset, ...options } = readCompboostArguments(
    "plotIndividualContribution",
    cboost,
    given,
    {
      aggregate: on,
      colbreaks: breaks,
      collabels: (value: unknown, name: string) =>
        optional(arrayOf(text))(value ?? undefined, name),
      nround: withDefault(integer({ atLeast: 0, atMost: 15 }), 2),
      offset: on,
    },
  );
  const row = cboost.plotData.individualContribution(newdata, aggregate);
  const lacking = row.terms.find(({ contribution }) => Number.isNaN(contribution));
  if (lacking) throw new InputError("BAD_DATA", `The row has no value for ${quote(lacking.name)}.`);
  const rounded = (value: unknown): string =>
    typeof value === "number" ? String(Number(value.toFixed(nround))) : String(value ?? "missing");
  const terms = row.terms.map(({ name, values, contribution }) => {
    const cells = Object.values(values).map(rounded).join(", ");
    return {
      name: aggregate && cells ? `${shortened(name, 32)} (${cells})` : name,
      value: contribution,
    };
  });
  const kept = new Set(largest(terms, ({ value }) => Math.abs(value), mostRows));
  const rest = terms.filter((term) => !kept.has(term));
  const stems = [...kept, ...(offset ? [{ name: "offset", value: row.offset }] : [])];
  if (rest.length > 0)
    stems.push({
      name: `${rest.length} others`,
      value: rest.reduce((sum, { value }) => sum + value, 0),
    });
  const intervals = intervalsOf(colbreaks, collabels);
  const entries = stems
    .sort((a, b) => b.value - a.value)
    .map((stem) => {
      const inside = colbreaks.findIndex((end) => stem.value <= end) - 1;
      const group = inside < 0 ? intervals.length : inside;
      return {
        ...stem,
        caption: rounded(stem.value),
        group: intervals.length > 0 ? group : undefined,
      };
    });
  const outside = entries.some(({ group }) => group === intervals.length);
  const groups = [...intervals, ...(outside ? [{ name: "outside", colour: colours.faint }] : [])];
  const notes = [
    offset
      ? `Score: ${rounded(row.score)}`
      : `Score without the offset: ${rounded(row.score - row.offset)}`,
  ];
  const frame = framed({ title: "Contributions to the prediction", notes }, options);
  const plot = {
    entries,
    scale: { title: "Contribution" },
    groups: groups.length > 0 ? groups : undefined,
  };
  return specOf(rankingChart({ ...plot, shape: "stem", labelLength: 48 }, frame), frame.title);
}
