#pragma once

#include "core/buffer.h"
#include "density/prior.h"
#include "density/problem.h"
#include "tree/statistics.h"

namespace statboost::lincde {

// A row's statistics for the search: 1, its weight, and its weighted residuals from here on.
inline constexpr Index kFirstResidual = 2;

// The weighted sums of some rows.
struct Totals {
  Vector counts;  // of the responses in each bin
  Vector masses;  // of the probabilities of each bin
};

// Summed log densities of the responses.
struct LogLikelihoods {
  double fitted = 0;    // by weight
  double held_out = 0;  // of the rows without weight
};

// Every row's current probability of every bin. A step multiplies them by the factors of the row's
// node, so no exponential is taken for a row.
class Probabilities {
 public:
  Probabilities(const Problem& problem, const Prior& prior, Span weights, const Context& context);

  // Multiplies row i by column nodes[i] of `factors`, and writes its new statistics.
  LogLikelihoods tilt(const Matrix& factors, RowSpan nodes, RowStatistics& statistics);

  Totals totals(RowSpan rows) const;
  // Those of the rows with weight, as of the last tilt.
  const Totals& overall() const { return overall_; }

 private:
  LogLikelihoods tilt_batch(Range batch, const Matrix& factors, RowSpan nodes,
                            RowStatistics& statistics, Matrix& moments, Eigen::Ref<Vector> masses);

  const Problem& problem_;
  const Context& context_;
  Span weights_;
  Buffer<double> memory_;
  // A column for each row. It is normalised by its entry of `scales_`, at the next tilt.
  Eigen::Map<Matrix> values_;
  Numbers scales_;
  Matrix basis_;  // z', then a row of ones
  Numbers log_widths_;
  Totals overall_;
};

}  // namespace statboost::lincde
