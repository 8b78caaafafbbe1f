const iso = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)\s?(Z|[+-]\d\d:?\d\d)?)?$/;

/** The epoch milliseconds of an ISO 8601 date, in UTC unless it names a zone; otherwise NaN. */
export function parseIsoDate(text: string): number {
  const [, day, time = "00:00", zone = "Z"] = iso.exec(text) ?? [];
  return day ? Date.parse(`${day}T${time}${zone}`) : Number.NaN;
}
