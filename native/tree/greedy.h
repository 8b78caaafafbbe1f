#pragma once

#include "tree/bins.h"

namespace statboost {

// The field `greedy` of a tree term in binding.d.ts.
struct GreedyControls {
  explicit GreedyControls(const Value& controls);

  Index leaves;
  double share, shrinkage;
};

// Grows a regression tree on a sample of `rows`, always by the cut that lowers the squared error of
// u most. Each node's one value is its shrunken mean. Its gain is the fall in weighted squared
// error.
struct GreedyTree {
  GreedyTree(const Bins& bins, RowSpan rows, Span weights, Span u, const GreedyControls& controls,
             double least_weight, const Context& context);

  Tree tree;
  double gain = 0;
};

}  // namespace statboost
