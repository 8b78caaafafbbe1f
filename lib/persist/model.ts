import { importanceByColumn, type VariableImportance } from "../contract/importance";
import type { Presentation } from "../contract/presentation";
import { InputError } from "../errors";
import { boolean, readOptions, withDefault } from "../options";
import { inspect } from "../text/format";
import type { Warning } from "../warnings";
import { type Json, toPlainRecord } from "./plain";

export const formatVersion = 1;

/** A model as plain JSON. Give it, or its text, to loadModel(). */
export interface SavedModel<Kind extends string = string> {
  /** Marks the file as one of this library's. */
  format: "statboost";
  /** The version of the format. */
  version: number;
  /** The function that fitted the model. */
  kind: Kind;
  [field: string]: Json;
}

/** The options of serialize(). */
export interface SerializeOptions {
  /** Whether to include the training rows, so that the loaded model can do all this one can. @default false */
  data?: boolean;
}

/** The training rows, which a loaded model may lack. */
export function neededFor<Rows>(purpose: string, rows: Rows | undefined): Rows {
  if (rows) return rows;
  throw new InputError(
    "NEEDS_DATA",
    `${purpose} needs the training rows. Load the model with loadModel(json, { data }).`,
  );
}

/** The key under which a model offers its Presentation to the plots and the report. */
export const presented = Symbol("presented");

/** What every fitted model has. */
export abstract class Model<Kind extends string = string> {
  /** Models come from the fitting functions and from loadModel(). */
  constructor() {
    // Structured cloning copies only own properties, and loadModel() knows to look in this one.
    Object.defineProperty(this, "saved", { enumerable: true, get: () => this.serialize() });
  }

  /** The function that fitted it. */
  abstract get kind(): Kind;
  /** What was reduced, dropped or doubtful in fitting. */
  abstract get warnings(): Warning[];
  /** The model in brief, as console.log shows it. */
  abstract toString(): string;

  /** The fields of the saved form. They may hold Float64Arrays and numbers that are not finite. */
  protected abstract savedFields(withData: boolean): object;

  abstract [presented](): Presentation<Model>;

  /**
   * Each column's share of the improvement in fit, the largest first. The shares sum to 1, and a
   * column that did nothing is left out. A term of several columns is divided among them.
   */
  importance(): VariableImportance[] {
    return importanceByColumn(this[presented]().terms(true));
  }

  /** The model as plain JSON, for loadModel(). */
  serialize(options?: SerializeOptions): SavedModel<Kind> {
    const { data } = readOptions("serialize", options, { data: withDefault(boolean, false) });
    return {
      format: "statboost",
      version: formatVersion,
      kind: this.kind,
      ...toPlainRecord(this.savedFields(data)),
    };
  }

  /** The saved form without the training rows; JSON.stringify() calls this. */
  toJSON(): SavedModel<Kind> {
    return this.serialize();
  }

  [inspect](): string {
    return this.toString();
  }
}
