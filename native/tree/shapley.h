#pragma once

#include <map>

#include "core/context.h"
#include "tree/tree.h"

// Shapley values of the path-dependent game (Lundberg and others 2020). A coalition of variables
// sends a row its own way at the splits that its members decide, and at any other split both ways,
// in proportion to the children's training rows. A split is decided by the first of its rule and
// surrogates that can place the row, and if none can, by the rule's variable.

namespace statboost {

// How one row meets a split.
struct Passage {
  Passage(const Tree& tree, const Node& node, Span row);

  Index variable;    // that decides
  Side side;         // with neither, the row ends at the node
  double shares[2];  // of the training rows, on the left and on the right
};

// Exact values for a sum of trees, in time proportional to the leaves and the squared depth.
class Shapley {
 public:
  // `row` has a value for each variable, and must outlive this.
  explicit Shapley(Span row) : contributions(row.size()), row_(row) {}

  // Adds `factor` times a tree whose nodes have these values.
  void add(const Tree& tree, Span values, double factor);

  // The worth of no variable. With the contributions it sums to the trees' prediction.
  double base = 0;
  Numbers contributions;

 private:
  // The share of the row that goes down a branch, without and with its variable.
  struct Branch {
    Index variable;
    double without, with;
  };
  struct Quadrature {
    explicit Quadrature(Index points);
    Numbers places, weights;
  };
  void add_end(std::span<const Branch> path, double value);

  Span row_;
  std::vector<Branch> merged_;
  std::map<Index, Quadrature> quadratures_;
};

// Beyond so many variables in the trees, their coalitions are too many to go through.
inline constexpr Index kMostEnumeratedVariables = 12;

// Each variable's value where the trees' nodes hold vectors, and a coalition is worth a function of
// their expected sum. `worth` is given that sum less the row's own. The values are exact up to the
// limit above, and beyond it a mean over fixed random orders of the variables. Either way they sum
// to the worth of all less that of none.
Numbers shapley_through(const std::function<double(Span)>& worth, std::span<const Tree> trees,
                        Span row, const Context& context);

}  // namespace statboost
