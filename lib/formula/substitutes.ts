import { own } from "../arrays";

function each(names: string, advice: string): [string, string][] {
  return names.split(" ").map((name) => [name, advice]);
}

const substitutes: Readonly<Record<string, string>> = Object.fromEntries([
  ["&&", "Write &, which works row by row."],
  ["||", "Write |, which works row by row."],
  ["xor", "Write xor(a, b) as a != b."],
  [":", "For the combinations of two factors, write interaction(a, b)."],
  ["%*%", "Write the products out, as in I(2 * x + 3 * z)."],
  ["offset", "An offset must be a term of its own, added to the others."],
  ["cbind", "Add its columns as terms, as in a + b."],
  ["C", "Choose contrasts with the option contrasts, or with contrasts.arg in bols."],
  ["as.character", "Write factor(x)."],
  ["as.logical", "Write I(x != 0)."],
  ["sign", "Write I((x > 0) - (x < 0))."],
  ["trunc", "Write as.integer(x)."],
  ["expm1", "Write I(exp(x) - 1)."],
  ["polym", "Write poly(x, z, degree = 2)."],
  ["droplevels", "Leave it out: unused levels are dropped anyway."],
  ...each("if_else fifelse case_when", "Write ifelse(test, yes, no), nested if need be."),
  ...each("between findInterval ntile", "Write cut(x, breaks), or I(x >= a & x <= b)."),
  ...each("coalesce replace_na", "Write ifelse(is.na(x), value, x)."),
  ...each("fct_relevel reorder", 'Write relevel(g, "first"), or factor(g, levels = c(...)).'),
  ...each("paste paste0", "Write interaction(a, b)."),
  ...each("logit qlogis", "Write log(p / (1 - p))."),
  ...each("s lo pb pspline", "Write bbs(x) in gamboost, or ns(x, df = 4) in a linear model."),
  ...each("te ti t2", "Write bspatial(x, z) in gamboost."),
  ...each("bss bns", "R has removed it too. Use bbs in gamboost."),
  ["bkernel", 'Its kernel "lin" on the genotypes Z fits as bols(Z, intercept = FALSE, df = 4).'],
  ...each("rcs nsk", "Write ns(x, df = 4)."),
  ...each("frailty cluster", "Write brandom(g) in gamboost, or use a mixed model."),
  ...each(
    "lag lead rank cumsum ave rev sort order",
    "It depends on other rows, which a new row lacks. Make it a column of the data.",
  ),
]);

/** What to write in place of a function of R's that a formula here does not have. */
export function substituteFor(name: string): string | undefined {
  return own(substitutes, name);
}
