#pragma once

#include <map>

#include "boost/terms.h"
#include "design/product.h"

namespace statboost {

// Where every term lies on one grid and the weights are a product too, X'W X_b is the Kronecker
// product of the margins' cross-products. Those are kept, and it is never formed.
class MarginCross {
 public:
  MarginCross(const BoundTerms& bound, Span weights, const Context& context);

  // Whether the terms are of that kind, whatever the weights.
  static bool suits(const BoundTerms& bound);
  bool applies() const { return weights_.has_value(); }
  // change = X'W X_b beta, for the base-learner b and the coefficients beta of `step`.
  void multiply(const Step& step, Numbers& change);

 private:
  struct Factors {
    Matrix fast;             // a term's margin against b's
    Matrix slow_transposed;  // b's margin against the term's
  };
  const std::vector<Factors>& factors_of(Index source);

  const BoundTerms& bound_;
  const Context& context_;
  std::optional<MarginWeights> weights_;
  std::map<Index, std::vector<Factors>> factors_;
  Matrix halfway_;
};

}  // namespace statboost
