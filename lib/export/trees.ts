import { at } from "../arrays";
import type { Rule, TreeNode } from "../contract/equation";
import {
  all,
  always,
  among,
  any,
  type Condition,
  choose,
  compare,
  missing,
  type Node,
  never,
  node,
  not,
} from "./nodes";
import type { Coded } from "./variables";

type Split = NonNullable<TreeNode["split"]>;
type CodedAt = (column: number) => Coded;

function sends(rule: Rule, child: number, x: Node): Condition {
  if ("levels" in rule) return among(x, at(rule.levels, child));
  return compare(x, child === rule.lower ? "<=" : ">", rule.cut);
}

/** Whether a row goes to that child, by the first of the rules that can place it. */
function reaches({ rules, fallback }: Split, child: number, codedAt: CodedAt): Condition {
  return rules.reduceRight(
    (later, rule) => {
      const { value, complete } = codedAt(rule.column);
      const [here, there] = [sends(rule, child, value), sends(rule, 1 - child, value)];
      if (complete && "cut" in rule) return here;
      if (later === always) return not(there);
      return any([here, all(["cut" in rule ? missing(value) : not(there), later])]);
    },
    fallback === child ? always : never,
  );
}

/**
 * `depth` is how deeply the choices nest. The shallower child is tested for, and the other carries
 * on the same chain of choices, so that a tree of n leaves nests at most log2(n) deep.
 */
function branch({ value, split }: TreeNode, codedAt: CodedAt): { value: Node; depth: number } {
  if (!split) return { value: node(value), depth: 0 };
  const children = split.children.map((child) => branch(child, codedAt));
  const inner = Number(at(children, 1).depth < at(children, 0).depth);
  const [shallow, deep] = [at(children, inner), at(children, 1 - inner)];
  const places = split.rules.some((rule) => "cut" in rule && codedAt(rule.column).complete);
  const stays = split.fallback === undefined && !places;
  const rest = choose(stays ? not(reaches(split, 1 - inner, codedAt)) : never, value, deep.value);
  return {
    value: choose(reaches(split, inner, codedAt), shallow.value, rest),
    depth: Math.max(shallow.depth + 1, deep.depth),
  };
}

export function treeValue(tree: TreeNode, codedAt: CodedAt): Node {
  return branch(tree, codedAt).value;
}
