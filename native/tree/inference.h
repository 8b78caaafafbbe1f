#pragma once

#include "tree/search.h"

namespace statboost {

// TreeControls in binding.d.ts.
struct InferenceControls {
  explicit InferenceControls(const Value& controls);

  enum class Test { statistic, univariate, bonferroni } test;
  double least_criterion, least_split, least_bucket;
  Index depth;
};

// Grows conditional inference trees (Hothorn, Hornik and Zeileis 2006): a test of independence
// chooses the variable, and only then is its best cut sought. Weights are case counts.
class InferenceTree {
 public:
  // `rows` have positive weights.
  InferenceTree(const Bins& bins, std::vector<Row> rows, Span weights, InferenceControls controls);

  // Each node's one value is its weighted mean of u. Returns the fall in weighted squared error.
  double fit(Span u, const Context& context);
  const Tree& tree() const { return grower_.tree; }

 private:
  struct Test {
    Index variable;
    double statistic = kMissing;  // stays so for a variable that is constant in the node
    double freedom = 1;
    double criterion = 0;
  };

  std::optional<Split> propose(Index node, Span u, const Context& context);
  Test test(Index node, Index variable, double weight);
  std::vector<Test> candidates(std::vector<Test> tests) const;
  Cut best_cut(Index node, Index variable, double least_weight);

  const Bins& bins_;
  const std::vector<Row> rows_;
  const Span weights_;
  const InferenceControls controls_;
  Grower grower_;
  RowStatistics statistics_;
  std::vector<Search> searches_;  // one for each variable
};

}  // namespace statboost
