#pragma once

#include "core/types.h"

namespace statboost {

// Cholesky's factor of the Gram matrix of an active set, kept up to date as columns come and go.
class ActiveCholesky {
 public:
  // `tolerance` is the least squared distance from the span, as a share of a column's own square.
  explicit ActiveCholesky(double tolerance = 1e-12) : tolerance_(tolerance) {}

  Index size() const { return std::ssize(rows_); }

  // Takes a column's products with those held and with itself. Refuses it, and returns false, if
  // it lies in their span.
  bool append(Numbers products, double square);
  void remove(Index position);
  // Overwrites `right` with the solution of Gram * x = right.
  void solve(Numbers& right) const;

 private:
  void forward(Numbers& right) const;

  double tolerance_;
  std::vector<Numbers> rows_;  // of the lower triangle
};

}  // namespace statboost
