/** A cell or a name without padding, and with accents composed, as they are when typed. */
export function clean(text: string): string {
  if (/^[!-~](?:[ -~]*[!-~])?$/.test(text)) return text;
  return text.replaceAll("\0", "").trim().normalize();
}

/** Missing in a column of any type. */
export const missingCells: ReadonlySet<string> = new Set(
  "NA N/A n/a #N/A #NA <NA> NULL null NaN nan NAN \\N".split(" "),
);

/** Missing among numbers or dates, but labels like any other in a column of text. */
const placeholders: ReadonlySet<string> = new Set(
  "None Null na Na N/a n.a. N.A. NaT -nan . .. ... … : - -- – — ? [c] [u] [x] [z]".split(" "),
);

/** What Excel shows for a formula that failed, also in German, French and Spanish. */
export const spreadsheetErrors: ReadonlySet<string> = new Set(
  [
    "#N/A #DIV/0! #VALUE! #REF! #NAME? #NUM! #NULL! #SPILL! #CALC! #FIELD! #ERROR!",
    "#NV #WERT! #BEZUG! #ZAHL! #VALEUR! #NOM? #NOMBRE! #N/D #¡DIV/0! #¡VALOR! #¡REF! #¡NUM!",
  ].flatMap((line) => line.split(" ")),
);

/**
 * The mark of a provisional, estimated or otherwise special value, as statistical offices write it:
 * "114.2 p", "3.5 (e)", "7 [r]" or "12*". Letters that are more often units or sizes are left out.
 */
const flag =
  /(?: (?:[bdefpru]{1,3}|[cnsz])| ?\([a-z]{1,3}\)| ?\[[a-z]{1,3}\]| ?\([EPR]\)| ?[*†]{1,3})$/;

export const withoutFlag = (text: string): string => text.replace(flag, "");

/** Also one with a flag that says why, as Eurostat's ": c". */
export const isPlaceholder = (text: string): boolean =>
  placeholders.has(text) || /^: ?@?[a-zA-Z]{1,3}$/.test(text);

export function readBoolean(text: string): boolean | undefined {
  return /^(?:true|false)$/i.test(text) ? text.length === 4 : undefined;
}
