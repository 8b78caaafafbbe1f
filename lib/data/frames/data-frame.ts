/** Another library's table. It is known by its methods, so that no such library is a dependency. */
export interface DataFrame {
  rows: number;
  names: readonly string[];
  /** A column, in a form that an object of columns may hold. */
  read(position: number): unknown;
}

/** Whether `value` has all these methods, which no column or cell can be. */
export function hasMethods<Shape>(
  value: Record<string, unknown>,
  ...methods: (keyof Shape & string)[]
): value is Record<string, unknown> & Shape {
  return methods.every((method) => typeof value[method] === "function");
}

/** Through its text, which gives the very number that a CSV file would. */
export function fromDecimal(digits: string | bigint, scale: number): number {
  return Number(`${digits}e${-scale}`);
}
