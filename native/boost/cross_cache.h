#pragma once

#include <unordered_map>

#include "boost/terms.h"

namespace statboost {

// The products X'W X_b of the whole design with single base-learners b, each computed when first
// wanted and kept while a memory budget lasts.
class CrossCache {
 public:
  static constexpr Index kBudget = 32 << 20;  // numbers

  // The size of the widest base-learner's products, which is the arithmetic of using them once.
  static double step_work(const BoundTerms& bound);

  // Borrows all three.
  CrossCache(const BoundTerms& bound, Span weights, const Context& context)
      : bound_(bound), weights_(weights), context_(context) {}

  // Null if the learner's products are not held.
  const Matrix* find(Index learner) const;
  // Computes them if the budget allows. One pass over a dense design serves many columns as cheaply
  // as one, so a column brings along the others that have the highest `gains`.
  const Matrix* add(Index learner, Span gains);
  bool has_room_for(Index learner) const;

 private:
  bool is_dense_column(Index learner) const;
  std::vector<Index> likely_winners(Index learner, Span gains) const;
  Design design_of(const std::vector<Index>& learners) const;

  const BoundTerms& bound_;
  Span weights_;
  const Context& context_;
  std::unordered_map<Index, Matrix> products_;
  Index held_ = 0;
};

}  // namespace statboost
