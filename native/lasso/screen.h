#pragma once

#include "lasso/sketch.h"

namespace statboost::lasso {

// Finds the columns that correlate with a residual without reading most of them, and never misses
// one. It keeps an estimate of every column's correlation with a few earlier residuals. The part of
// a new residual in their span then costs nothing, and by Cauchy-Schwarz the rest adds at most its
// own length.
class Screen {
 public:
  // Both numbers are exact.
  struct Hit {
    Index column;
    double correlation;
    double factor;  // of its penalty
  };

  // Columns this near their threshold are likely to cross it at the next penalty.
  static constexpr double kNear = 0.92;

  // With `standardise` every factor is 1, and otherwise the column's inverse scale.
  Screen(const Sketch& sketch, const Sample& sample, bool standardise, const Context& context);

  // In column order, every one with |correlation| > lambda * factor, and some that come near.
  std::vector<Hit> search(Span residual, double lambda);
  // The least lambda at which no column would enter the empty model.
  double largest_penalty();
  void exclude(Index column) { thresholds_[column] = kInfinity; }

 private:
  struct Direction {
    Numbers values;  // of mean square 1
    Numbers correlations;
  };

  // Estimates every column's correlation with `values`, and adds it to estimates_.
  void remember(Numbers values);
  void read_exactly(Index column, Span residual, std::vector<Hit>& hits);

  const Sample& sample_;
  const Estimator estimator_;
  const bool standardise_;
  std::vector<Direction> directions_;
  Numbers thresholds_;  // at most the factors; infinite for columns that need no screening
  Numbers estimates_;
};

}  // namespace statboost::lasso
