import type { Decisions } from "../../contract/presentation";
import { plural } from "../../text/format";
import type { Choices } from "./choices";

const uses = {
  curve: "A curve",
  categories: "Categories",
  identifier: "Left out",
  constant: "Left out",
  weak: "Left out",
};

export function decisionsOf({ family, columns, interactions, stopping }: Choices): Decisions {
  const terms = [...interactions.pairs, ...(interactions.trees ?? [])];
  const pairs = [...new Set(terms.map(({ variables }) => variables.join(" × ")))];
  return {
    title: "What autoboost chose",
    settings: [
      ["Kind of outcome", `${family.name}. ${family.reason}`],
      ["Pairs that act together", `${pairs.join(", ") || "None"}. ${interactions.reason}`],
      ["When to stop", `After ${plural(stopping.mstop, "step")}. ${stopping.reason}`],
    ],
    columns: columns.map(({ column, term, treatment, reason }) => ({
      name: term ?? column,
      use: uses[treatment],
      reason,
    })),
  };
}
