import type { FamilyDescription } from "../../binding";
import { isArrayLike } from "../arrays";
import { InputError, quote } from "../errors";
import { call } from "../native/addon";
import {
  arrayOf,
  callback,
  nested,
  number,
  optional,
  readOptions,
  text,
  withDefault,
} from "../options";
import type { CustomFamily } from "./options";

type Member<Name extends keyof CustomFamily> = NonNullable<CustomFamily[Name]>;

const checks = {
  label: withDefault(text, "custom"),
  ngradient: callback<Member<"ngradient">>(),
  loss: optional(callback<Member<"loss">>()),
  risk: optional(callback<Member<"risk">>()),
  offset: optional(callback<Member<"offset">>()),
  response: optional(callback<Member<"response">>()),
  nuisance: optional(
    nested({ start: arrayOf(number()), update: callback<Member<"nuisance">["update"]>() }),
  ),
};

/** What native/loss/custom.cpp hands to each function. */
type Point = Record<"y" | "f" | "w" | "nuisance", Float64Array>;

function numbersFrom(member: string, result: unknown, length: number): Float64Array {
  if (
    isArrayLike(result) &&
    result.length === length &&
    (length === 0 || typeof result[0] === "number")
  ) {
    return Float64Array.from(result as ArrayLike<number>);
  }
  const got = isArrayLike(result) ? `${result.length} values` : quote(result);
  throw new InputError(
    "BAD_OPTION",
    `The family's ${member}() must return ${length} numbers, got ${got}.`,
  );
}

/** A user's functions, with their results checked. */
export class UserFamily {
  readonly #members;

  constructor(given: unknown) {
    this.#members = readOptions("A custom family", given, checks);
    if (!this.#members.loss === !this.#members.risk) {
      throw new InputError("BAD_OPTION", "A custom family needs exactly one of loss and risk.");
    }
  }

  /** What a saved model keeps of it. */
  describe(): FamilyDescription {
    const { label, response } = this.#members;
    return { name: "custom", label, hasResponse: response !== undefined };
  }

  /** For a job, which calls back into these functions. */
  forJob(): FamilyDescription {
    const { offset, nuisance } = this.#members;
    return {
      name: "custom",
      start: nuisance?.start ?? [],
      gradient: (point: Point) => this.gradient(point),
      risk: (point: Point) => this.risk(point),
      offset: offset && (({ y, w }: Point) => number()(offset(y, w), "The family's offset()")),
      update:
        nuisance &&
        (({ y, f, w, nuisance: now }: Point) =>
          numbersFrom("nuisance.update", nuisance.update(y, f, w, now), now.length)),
    };
  }

  gradient({ y, f, w, nuisance }: Point): Float64Array {
    return numbersFrom("ngradient", this.#members.ngradient(y, f, w, nuisance), y.length);
  }

  risk({ y, f, w, nuisance }: Point): number {
    const { loss, risk } = this.#members;
    if (loss) {
      const values = numbersFrom("loss", loss(y, f, nuisance), y.length);
      return call("data.totals", { values, weights: w }).sum;
    }
    const total = risk?.(y, f, w, nuisance);
    if (typeof total === "number") return total;
    throw new InputError(
      "BAD_OPTION",
      `The family's risk() must return a number, got ${quote(total)}.`,
    );
  }

  response(f: Float64Array, nuisance: Float64Array): Float64Array {
    const { response } = this.#members;
    return response ? numbersFrom("response", response(f, nuisance), f.length) : f;
  }
}
