import { strToU8, zipSync } from "fflate";

const relation = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/** The styles 1 to 4 are a date, a time, a date of a custom format, and a percentage. */
const styles = `<styleSheet><numFmts><numFmt numFmtId="59" formatCode="yyyymmdd"/></numFmts><cellXfs>${[0, 14, 20, 59, 9].map((id) => `<xf numFmtId="${id}"/>`).join("")}</cellXfs></styleSheet>`;

/** A string that begins with "<c" is a cell's own XML. No row or cell has an address but by that. */
function cellXml(cell) {
  if (cell === null) return "<c/>";
  if (typeof cell === "number") return `<c><v>${cell}</v></c>`;
  return cell.startsWith("<c") ? cell : `<c t="inlineStr"><is><t>${cell}</t></is></c>`;
}

/** The parts of a workbook, for what no writer would write. A sheet whose name begins with "_" is hidden. */
export function workbookParts(sheets: Record<string, unknown[][]>, { top = "", bottom = "" } = {}) {
  const names = Object.keys(sheets);
  const tabs = names.map(
    (name, k) => `<sheet name="${name}" ${name[0] === "_" ? 'state="hidden"' : ""} r:id="r${k}"/>`,
  );
  const links = names.map(
    (_, k) => `<Relationship Id="r${k}" Type="${relation}/worksheet" Target="sheet${k}.xml"/>`,
  );
  const parts = {
    "xl/workbook.xml": `<workbook>${top}<sheets>${tabs.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${links.join("")}</Relationships>`,
    "xl/styles.xml": styles,
  };
  for (const [k, rows] of Object.values(sheets).entries()) {
    const data = rows.map((cells) => `<row>${cells.map(cellXml).join("")}</row>`).join("");
    parts[`xl/sheet${k}.xml`] =
      `<worksheet><dimension ref="A1:XFD1048576"/><sheetData>${data}</sheetData>${bottom}</worksheet>`;
  }
  return parts;
}

export const zipped = (files: Record<string, string>, options = {}) =>
  Buffer.from(
    zipSync(
      Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])),
      { mtime: "2024-01-01", ...options },
    ),
  );
