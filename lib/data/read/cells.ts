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
export const placeholders: ReadonlySet<string> = new Set(
  "None Null na Na N/a n.a. N.A. NaT -nan . .. - -- – — ?".split(" "),
);

export function readBoolean(text: string): boolean | undefined {
  return /^(?:true|false)$/i.test(text) ? text.length === 4 : undefined;
}
