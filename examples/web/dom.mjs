export const byId = (id) => document.getElementById(id);

/** Text among the children becomes text nodes, so nothing of a user's is ever read as markup. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function showWarnings(id, warnings) {
  byId(id).replaceChildren(...warnings.map(({ message }) => element("li", {}, message)));
}

/** Without an error, clears the last one. */
export function showError(id, error) {
  Object.assign(byId(id), { hidden: !error, textContent: error?.message ?? "" });
}

export const isMissing = (cell) => cell === null || Number.isNaN(cell);

/** A cell as the table had it. */
export function spelled(cell) {
  if (isMissing(cell)) return "";
  return cell instanceof Date ? cell.toISOString().replace("T00:00:00.000Z", "") : String(cell);
}

export function rounded(value, options) {
  const digits = Math.abs(value) < 1000 ? { maximumSignificantDigits: 4 } : {};
  return value.toLocaleString("en", { maximumFractionDigits: 0, ...digits, ...options });
}
