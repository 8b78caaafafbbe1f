#pragma once

#include "lasso/sample.h"

namespace statboost::lasso {

// Finds the columns that correlate with a residual without reading most of them, and never misses
// one. It keeps every column's correlation with a few earlier residuals. The part of a new residual
// in their span then costs nothing, and by Cauchy-Schwarz the rest adds at most its own length.
class Screen {
 public:
  struct Hit {
    Index column;
    double correlation;
  };

  Screen(const Sample& sample, const Context& context);

  // In column order, every j with |correlation| > lambda * thresholds[j], and some that come near.
  std::vector<Hit> search(Span residual, double lambda, Span thresholds);

 private:
  struct Direction {
    Numbers values;  // of mean square 1
    Numbers correlations;
  };

  void remember(Numbers values, Numbers correlations);

  const Sample& sample_;
  const Context& context_;
  std::vector<Direction> directions_;
  Numbers estimates_;
};

}  // namespace statboost::lasso
