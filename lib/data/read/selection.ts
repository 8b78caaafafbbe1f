import { InputError, quote, suggest } from "../../errors";
import { clean } from "./cells";
import type { Collector } from "./collector";
import { modelColumns } from "./model-columns";
import type { Expectation, Settings } from "./options";
import type { Plan, Sheet } from "./sheet";
import { badFile } from "./source";

export interface Chosen {
  name: string;
  position: number;
  cells: Collector;
  expected: Expectation;
}

const folded = (name: string): string => clean(name).toLowerCase();

const unnamed = (position: number): string => `V${position + 1}`;

/** Which of a file's columns are read, under what names and as what types. */
export class Selection {
  readonly #settings: Settings;
  readonly #expected: Map<string, Expectation>;
  readonly #everything: boolean;

  constructor(settings: Settings, further: ReadonlyMap<string, Expectation> = new Map()) {
    const { model, columns, types } = settings;
    this.#settings = settings;
    this.#everything = !model && !columns;
    this.#expected = new Map([...further, ...(model ? modelColumns(model) : [])]);
    for (const name of columns ?? []) this.#expected.set(name, this.#expected.get(name) ?? {});
    for (const [name, type] of types) {
      const known = this.#expected.get(name);
      if (known?.takesClock && (type === "time" || type === "date")) continue;
      if (this.#everything || known) this.#expected.set(name, { ...known, type });
    }
  }

  /** For the first pass. */
  plan(): Plan {
    const wanted = new Set([...this.#expected.keys()].map(folded));
    // A number such as -999 can be told to be missing only by its text.
    const { missing = [], alsoMissing, ignore } = this.#settings;
    const byText = [...missing, ...alsoMissing].some((cell) => /\d/.test(cell));
    const ignored = new Set(ignore);
    return (name, position) => {
      if (ignored.has(name || unnamed(position))) return undefined;
      if (!this.#everything && name !== "" && !wanted.has(folded(name))) return undefined;
      return byText || this.#expected.get(name)?.type === "text" ? "text" : "anything";
    };
  }

  choose(sheet: Sheet): Chosen[] {
    const named = sheet.columns.flatMap(({ name, position, cells }) => {
      const isEmpty = cells?.numbers === 0 && cells.entries.length === 0;
      return name === "" && isEmpty ? [] : [{ name: name || unnamed(position), position, cells }];
    });
    const names = named.map(({ name }) => name);
    const renamed = this.#matchLoosely(names);
    const present = new Set([...names, ...renamed.values()]);
    const { columns = [], types, ignore } = this.#settings;
    for (const name of [...columns, ...types.keys(), ...ignore]) {
      if (!present.has(name))
        throw new InputError(
          "BAD_DATA",
          `There is no column ${quote(name)}.${suggest(name, names)}`,
        );
    }

    const chosen = new Map<string, Chosen>();
    for (const { name: own, position, cells } of named) {
      const name = renamed.get(own) ?? own;
      const expected = this.#expected.get(name) ?? (this.#everything ? {} : undefined);
      if (!cells || !expected) continue;
      if (chosen.has(name)) {
        const advice = "Rename one; or, if the header is on a later line, set the option skip.";
        throw badFile(`Two columns are named ${quote(name)}. ${advice}`);
      }
      chosen.set(name, { name, position, cells, expected });
    }
    return [...chosen.values()];
  }

  /** A name that is asked for and absent goes to the one column that differs from it only in case. */
  #matchLoosely(names: readonly string[]): Map<string, string> {
    const present = new Set(names);
    const spare = new Map<string, string | undefined>();
    for (const name of names) {
      if (!this.#expected.has(name))
        spare.set(folded(name), spare.has(folded(name)) ? undefined : name);
    }
    const renamed = new Map<string, string>();
    for (const name of this.#expected.keys()) {
      const match = present.has(name) ? undefined : spare.get(folded(name));
      if (match !== undefined) renamed.set(match, name);
    }
    for (const [own, name] of renamed)
      this.#settings.warn("COLUMN_RENAMED", `Column ${quote(own)} was taken for ${quote(name)}.`);
    return renamed;
  }
}
