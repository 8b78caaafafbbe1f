// The parts of a time in epoch milliseconds, by arithmetic alone, which every language shares.
import { positions } from "../arrays";
import { millisecondsPerDay as day, daysPerYear } from "../data/dates";
import { math, minus, type Node, over, plus, type Reading, sum, times } from "./nodes";

const whole = (x: Node, unit: number): Node => math("floor", over(x, unit));
const remainder = (x: Node, period: number): Node => minus(x, times(whole(x, period), period));

/** The functions that read a column of text, and how each does. */
export const textReadings: Readonly<Record<string, Reading["as"]>> = {
  period: "period",
  timeofday: "clock",
};

export const numericParts: Readonly<Record<string, (time: Node) => Node>> = {
  time: (time) => time,
  hour: (time) => over(remainder(time, day), day / 24),
  yearday: (time) => over(remainder(time, Math.round(daysPerYear * day)), day),
};

/** Days since the last 1 March. The calendar repeats after 146097 days, from 1 March of the year 0. */
function daysSinceMarch(time: Node): Node {
  const inCycle = remainder(plus(whole(time, day), 719_468), 146_097);
  const leapDays = minus(
    plus(whole(inCycle, 1460), whole(inCycle, 146_096)),
    whole(inCycle, 36_524),
  );
  const year = whole(minus(inCycle, leapDays), 365);
  return minus(inCycle, minus(sum([times(365, year), whole(year, 4)]), whole(year, 100)));
}

/** Each gives a position among its labels. */
export const labelledParts: Readonly<
  Record<string, (time: Node) => { position: Node; labels: string[] }>
> = {
  weekday: (time) => ({
    position: whole(remainder(time, 7 * day), day),
    labels: ["Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"],
  }),
  monthday: (time) => ({
    position: daysSinceMarch(time),
    labels: positions(366).map((k) =>
      new Date(Date.UTC(1999, 2, k + 1)).toISOString().slice(5, 10),
    ),
  }),
};
