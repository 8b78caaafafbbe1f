import { plain } from "../../text/labels";

/** Text that is already HTML. Anything else that goes into a page is escaped. */
export class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === undefined) return "";
  if (typeof content === "object") return content.map(sourceOf).join("");
  return plain(String(content)).replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`);
}

/** A template whose values are escaped. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, k) => part + sourceOf(values[k])).join(""));
}

const rowsInView = 15;
const mostRows = 2000;

/** A long table shows its first rows and folds the others away, unless it is `folded` as a whole. */
export function table(
  header: readonly string[],
  rows: readonly (readonly Content[])[],
  folded = false,
): Markup {
  const part = (some: typeof rows): Markup =>
    html`<table><thead><tr>${header.map((cell) => html`<th>${cell}</th>`)}</tr></thead><tbody>${some.map(
      (row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>\n`,
    )}</tbody></table>`;
  const rest = rows.slice(rowsInView, mostRows);
  const beyond = rows.length > mostRows && html`<p>And ${rows.length - mostRows} more.</p>`;
  if (folded || rows.length <= rowsInView + 3)
    return html`${part(rows.slice(0, mostRows))}${beyond}`;
  return html`${part(rows.slice(0, rowsInView))}<details><summary>${rows.length - rowsInView} more</summary>${part(rest)}${beyond}</details>`;
}

export function section(title: string, ...content: Content[]): Markup {
  return html`<section><h2>${title}</h2>\n${content}</section>\n`;
}

export function paragraph(...sentences: (string | false | undefined)[]): Markup {
  return html`<p>${sentences.filter(Boolean).join(" ")}</p>\n`;
}

const style = `
*{box-sizing:border-box}
body{margin:0;background:#f4f6f8;color:#1d2733;font:15px/1.55 system-ui,Helvetica,Arial,sans-serif;overflow-wrap:anywhere}
main{max-width:1120px;margin:0 auto;padding:32px 20px}
h1{font-size:28px;line-height:1.2;margin:0 0 6px}
h2{font-size:19px;margin:0 0 8px}
h3{font-size:15px;margin:0 0 4px}
p{margin:0 0 12px;max-width:52em}
header p,footer,figcaption,dt,summary,.tile span{color:#5a6675}
section,.tile{background:#fff;border:1px solid #e1e6eb;border-radius:10px}
section{padding:20px 22px 12px;margin:16px 0}
.tiles{display:grid;grid-template-columns:repeat(auto-fit,minmax(200px,1fr));gap:12px;margin:18px 0 16px}
.tile{padding:12px 16px;line-height:1.35}
.tile strong{display:block;font-size:23px;color:#1f6fb2}
.tile .long{font-size:15px;line-height:31px}
.tile span,figcaption,footer{font-size:13px}
.figures{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(320px,100%),1fr));gap:14px 24px}
.beside{display:grid;grid-template-columns:repeat(auto-fit,minmax(min(400px,100%),1fr));gap:0 32px}
figure{margin:0 0 12px;min-width:0;break-inside:avoid}
svg{display:block;max-width:100%;height:auto}
dl{display:grid;grid-template-columns:minmax(6em,max-content) 1fr;gap:4px 20px;margin:0 0 12px}
dd{margin:0}
table{border-collapse:collapse;margin:0 0 12px;font-size:14px}
th,td{text-align:left;vertical-align:top;padding:5px 20px 5px 0;border-bottom:1px solid #e9edf1;min-width:7em}
details{margin:0 0 12px}
summary{cursor:pointer}
header .alarm{max-width:none;margin:14px 0;padding:12px 16px;font-size:17px;font-weight:600;color:#1d2733;background:#fdeee6;border-left:4px solid #b8480f}
.warnings{margin:0 0 12px;padding:10px 16px 10px 32px;background:#fff7ec;border-left:4px solid #d9622b}
@media print{body{background:#fff}section{border:0;padding:0}}
`;

/** A whole page. Its policy forbids scripts and requests, whatever the content. */
export function page(title: string, content: Content): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Markup(style)}</style>
</head>
<body><main>
${content}
</main></body>
</html>
`.source;
}
