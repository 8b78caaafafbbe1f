// The compiler's check of a column's name. Rows may hold more than their type says, so a name is
// refused only where it is one slip of the keyboard from a name that the type has. The functions of
// a formula go without it: were they generic, `(linear ? glmboost : gamboost)(…)` would not compile.

type KeyOf<Table> = Table extends readonly (infer Row)[] ? keyof Row : keyof Table;

/** Whether `Long` is `Short` with one more character in front. A digit makes another name: x1, x12. */
type OneMore<Long, Short extends string> = Long extends `${infer First}${infer Rest}`
  ? First extends `${number}`
    ? false
    : Rest extends Short
      ? true
      : false
  : false;

/** Whether they are equal, but for one character that is left out or has changed places. */
type Alike<A extends string, B extends string> = A extends B
  ? true
  : [A, B] extends [`${infer X}${infer AfterX}`, `${infer Y}${infer AfterY}`]
    ? X extends Y
      ? Alike<AfterX, AfterY>
      : [AfterX, X] extends [`${Y}${infer Rest}`, Exclude<X, `${number}`>]
        ? OneMore<A, B> | OneMore<B, A> | (AfterY extends `${X}${Rest}` ? true : false)
        : OneMore<A, B> | OneMore<B, A>
    : OneMore<A, B> | OneMore<B, A>;

/** Written out, and of four characters or more, since short names are all alike. */
type IsTelling<Name> = Name extends `${infer _A}${infer _B}${infer _C}${infer _D}${infer _Rest}`
  ? Record<never, never> extends Record<Name, unknown>
    ? false
    : true
  : false;

type Objection<Key, Name, Keys = Key> = Key extends string
  ? string extends Key
    ? ""
    : Name extends Key | Keys
      ? ""
      : IsTelling<Name> extends true
        ? true extends Alike<Lowercase<Name & string>, Lowercase<Key>>
          ? { didYouMean: Key }
          : ""
        : ""
  : "";

/**
 * `Name`, unless it misspells a column of `Table`. The objection stands where a string takes an
 * argument, because only there does the compiler let one pass that it cannot decide, as in a generic function.
 */
export type ColumnName<Table, Name> = Name & {
  includes: (objection: Table extends unknown ? Objection<KeyOf<Table>, Name> : "") => boolean;
};
