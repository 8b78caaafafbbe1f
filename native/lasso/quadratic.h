#pragma once

#include "core/active_cholesky.h"
#include "core/context.h"

namespace statboost::lasso {

// How far a coefficient is from optimal, given minus the derivative of the smooth part.
double violation(double coefficient, double gradient, double penalty);

// Minimises a quadratic plus a weighted sum of absolute values, by coordinate descent. Sweeps find
// which coefficients are not 0, and an exact step on those ends the crawl that correlated columns
// would cause.
class Quadratic {
 public:
  Index size() const { return std::ssize(hessian_); }
  // Adds a coordinate, given its second derivatives with each earlier one and then with itself.
  void extend(Numbers products);

  // `gradient` is minus the derivative of the quadratic at `coefficients`, and moves with them.
  void minimise(Numbers& coefficients, Numbers& gradient, Span penalties, double tolerance,
                const Context& context);

 private:
  void shift(Index coordinate, double target, Numbers& coefficients, Numbers& gradient) const;
  Numbers products_with_factored(Index coordinate) const;
  std::vector<Index> match_factor(Span coefficients, Span penalties);
  bool advance(const std::vector<Index>& moving, Span direction, Numbers& coefficients,
               Numbers& gradient, Span penalties) const;
  bool solve_active(Numbers& coefficients, Numbers& gradient, Span penalties, double tolerance);

  std::vector<Numbers> hessian_;
  ActiveCholesky factor_;
  std::vector<Index> factored_;
};

}  // namespace statboost::lasso
