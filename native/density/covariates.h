#pragma once

#include "data/frame.h"
#include "tree/tree.h"

namespace statboost::lincde {

// The `columns` of a request, one for each variable.
inline std::vector<Span> read_columns(const Value& request, size_t count, Index rows) {
  return Frame(request["columns"]).columns(static_cast<Index>(count), rows);
}

// A list with the flat form of each tree.
inline std::vector<Tree> read_trees(const Value& list, std::span<const Variable> variables,
                                    Index values_per_node) {
  std::vector<Tree> trees;
  for (const Value& flat : list.list()) {
    Span numbers = flat.numbers();
    trees.push_back(Tree::read(numbers, variables, values_per_node));
    require(numbers.empty(), "nothing after a tree");
  }
  return trees;
}

inline Value write_tree(const Tree& tree) {
  Numbers flat;
  tree.write(flat);
  flat.shrink_to_fit();
  return flat;
}

// The node that speaks for a row, or -1 if a value on its way is missing. A category that a node
// never saw stays there.
inline Index node_of(const Tree& tree, std::span<const Span> columns, Index row) {
  const Index at = tree.route(columns, row);
  if (tree.nodes[at].leaf()) return at;
  const double x = columns[tree.nodes[at].split.rule.variable][row];
  return x == x ? at : -1;
}

}  // namespace statboost::lincde
