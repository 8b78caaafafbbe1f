import { isRecord } from "./arrays";
import { InputError, quote, suggest } from "./errors";
import { type Check, type Checked, type Checks, readOptions, refuse, text } from "./options";

/** A choice by name as a user writes it: the name alone, or with arguments. */
export type VariantOption<Arguments> =
  | { [Name in keyof Arguments]: object extends Arguments[Name] ? Name : never }[keyof Arguments]
  | { [Name in keyof Arguments]: { name: Name } & Arguments[Name] }[keyof Arguments];

/** The same with its defaults filled in. */
export type Variant<Tables extends Record<string, Checks>> = {
  [Name in keyof Tables]: { name: Name } & Checked<Tables[Name]>;
}[keyof Tables];

/**
 * Reads a choice among `tables`. Names match in any case and with `prefix` before them, so that R's
 * "OptimizerAGBM" is "agbm".
 */
export function variant<Tables extends Record<string, Checks>>(
  prefix: string,
  tables: Tables,
): Check<Variant<Tables>> {
  return (value, subject) => {
    const given = typeof value === "string" ? { name: value } : value;
    if (!isRecord(given)) return refuse(subject, "a name or { name, ... }", value);
    const wanted = text(given.name, `${subject}.name`);
    const names = Object.keys(tables);
    const name = names.find((known) =>
      [known, prefix + known].some((spelling) => spelling.toLowerCase() === wanted.toLowerCase()),
    );
    if (name === undefined) {
      throw new InputError(
        "BAD_OPTION",
        `${subject} cannot be ${quote(wanted)}.${suggest(wanted, names)}`,
      );
    }
    const settled = readOptions(quote(name), given, { name: text, ...tables[name] });
    const present = Object.entries(settled).filter(([, argument]) => argument !== undefined);
    return { ...Object.fromEntries(present), name } as Variant<Tables>;
  };
}
