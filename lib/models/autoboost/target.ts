import { at } from "../../arrays";
import { dropEmptyLevels } from "../../data/column";
import { learnSide } from "../../data/learning/sides";
import { refuseInfinite } from "../../data/operands";
import type { Table } from "../../data/table";
import { rangeOf } from "../../data/values";
import { InputError, quote } from "../../errors";
import type { Family } from "../../families/family";
import { parseExpression } from "../../formula/parser";
import { callOf, type Expression, name } from "../../formula/syntax";
import { checkLimit } from "../../limits";
import { call } from "../../native/addon";
import type { Warn } from "../../warnings";
import { warnOfLabels, warnOfNumbers } from "./dirty-target";
import { familyOf, isFamily, withArguments } from "./family";
import type { Profile } from "./operations";
import { wordsOf } from "./sources";

const mostClasses = 100;
const manyZeros = 0.1;
const moneyWords =
  /^(price|cost|amount|salary|wage|income|revenue|loss|premium|spend|paid|fee|rent|usd|eur|gbp)(s|es)?$/;

export interface Target {
  response: Expression;
  /** A second is taken only if its held-out error is clearly lower. */
  families: Family[];
  reason: string;
  /** Whether it is a number that is never below 0. */
  nonNegative: boolean;
}

type Suited = [families: Family[], reason: string];

/** Counts start at 0 or 1 and go up in ones, also where most are 0. Whole sums of money do not. */
function holdsCounts(target: string, profile: Profile, tail: number): boolean {
  const { whole, present, median, lowest, highest } = profile;
  if (!whole || !lowest || !highest || wordsOf(target).some((word) => moneyWords.test(word)))
    return false;
  const starts = lowest.value === 0 || (lowest.value === 1 && highest.value > 10);
  const ones =
    lowest.count < manyZeros * present || lowest.nextCount > (present - lowest.count) / 100;
  return starts && lowest.next === lowest.value + 1 && ones && median <= 1000 && tail > 1.5;
}

function suitingNumbers(target: string, profile: Profile, logLink: boolean): Suited {
  const { distinct, whole, present, median, lowest, highest } = profile;
  const subject = quote(target);
  const [low = 0, high = 0] = [lowest?.value, highest?.value];
  const tail = (high - median) / (median - low);
  const [gaussian, tweedie] = [familyOf("gaussian"), familyOf("tweedie")];
  if (distinct === 2 && !logLink) return [[familyOf("binomial")], `${subject} has two values.`];
  if (holdsCounts(target, profile, logLink ? Infinity : tail))
    return [[familyOf("poisson")], `${subject} holds counts.`];
  const logged = low > 0 ? familyOf("gammaReg") : tweedie;
  if (logLink) return [[logged], `${subject} holds amounts that grow with the exposure.`];
  if (low < 0 || !(tail > 2.5)) return [[gaussian], `${subject} holds measurements.`];
  if (low === 0 && (lowest?.count ?? 0) >= manyZeros * present)
    return [[tweedie, gaussian], `${subject} holds amounts with many zeros.`];
  const kind = whole ? "holds whole amounts" : low > 0 ? "is positive" : "is never negative";
  return [[gaussian, logged], `${subject} ${kind} with a long right tail.`];
}

function survivalTarget(table: Table, target: string, given: Family | undefined): Target {
  const families = [given ?? familyOf("coxPH")];
  const reason = given ? "It was asked for." : `${quote(target)} holds times to an event.`;
  const response = learnSide(parseExpression(target), table);
  return { response, families, reason, nonNegative: false };
}

/** A rate is fitted as a count would be, by the Poisson deviance. */
function forRates(given: Family, profile: Profile | undefined): Suited | undefined {
  if (given.name !== "poisson" || !profile?.lowest || profile.whole || profile.lowest.value < 0)
    return undefined;
  const reason = "poisson was asked for, and this is its form for numbers that are not whole.";
  return [[familyOf("tweedie", { power: 1 })], reason];
}

function columnTarget(table: Table, target: string, request: Request, warn: Warn): Target {
  const { values, levels } = dropEmptyLevels(table.column(target)).column;
  if (values.length === 0) throw new InputError("BAD_DATA", "The data have no rows.");
  refuseInfinite(target, values);
  const [least, most] = rangeOf(values);
  if (!(least < most))
    throw new InputError(
      "BAD_RESPONSE",
      `${quote(target)} does not vary, so there is nothing to predict.`,
    );
  const { family: given, exposure, offset } = request;
  const profile = levels
    ? undefined
    : at(call("autoboost.profile", { columns: [values], sizes: [] }), 0);
  const suiting = (): Suited => {
    if (given) return forRates(given, profile) ?? [[given], "It was asked for."];
    if (profile) return suitingNumbers(target, profile, exposure !== undefined);
    const count = levels?.length ?? 0;
    const family = familyOf(count > 2 ? "multinomial" : "binomial");
    return [[family], `${quote(target)} has ${count} classes.`];
  };
  const [suited, reason] = suiting();
  const first = at(suited, 0);
  const classes = isFamily("ofClasses", first);
  if (levels) warnOfLabels(target, levels, warn);
  if (profile && !classes) warnOfNumbers(target, profile, !given && first.name !== "poisson", warn);
  const nonNegative = !classes && least >= 0;
  // An offset is on the scale of one link, so two cannot compete.
  const families = (offset === undefined ? suited : [first]).map((family) =>
    nonNegative && isFamily("ofOwnScale", family) ? withArguments(family, { floor: 0 }) : family,
  );
  const response = classes && !levels ? callOf("factor", name(target)) : name(target);
  return { response, families, reason, nonNegative };
}

interface Request {
  family?: Family;
  exposure?: string;
  offset?: unknown;
}

/** The response, and the family or the two that suit it, unless one is asked for. */
export function readTarget(table: Table, target: string, request: Request, warn: Warn): Target {
  const read =
    /^\s*(survival::)?Surv\(/.test(target) && !table.has(target)
      ? survivalTarget(table, target, request.family)
      : columnTarget(table, target, request, warn);
  const family = at(read.families, 0);
  if (request.exposure === undefined || isFamily("ofLogMeans", family)) return read;
  throw new InputError(
    "BAD_OPTION",
    `exposure needs a target of counts or amounts and the family poisson, tweedie or gammaReg, not ${family.name}.`,
  );
}

export function checkClasses(target: string, levels: readonly string[] | undefined): void {
  checkLimit(levels?.length ?? 0, mostClasses, `The number of classes of ${quote(target)}`);
}
