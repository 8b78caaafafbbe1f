#pragma once

#include "core/buffer.h"
#include "core/context.h"
#include "data/frame.h"

namespace statboost::lasso {

// Some rows of a matrix and of its response. The solvers see each column as z_j, with mean 0 and
// mean square 1 on these rows.
class Sample {
 public:
  // Takes the rows where `fold` is positive, or all of them if it is empty.
  Sample(const Frame& frame, Span response, Span fold, const Context& context);

  Index rows() const { return std::ssize(y); }
  Index columns() const { return std::ssize(means_); }
  double mean(Index column) const { return means_[column]; }
  // 1 over the standard deviation with divisor n; 0 for a constant column.
  double inverse_scale(Index column) const { return inverse_scales_[column]; }

  // The mean of z_j * v.
  double correlation(Index column, Span v) const;
  Numbers correlations(Span v, const Context& context) const;
  // out += scale * z_j.
  void add(Index column, double scale, Numbers& out) const;
  Numbers standardised(Index column) const;

  Numbers y;
  double y_mean;
  Numbers centred_y;
  Numbers y_correlations;  // correlations(centred_y)

 private:
  Buffer<double> gathered_;
  std::vector<const double*> values_;
  Numbers means_, inverse_scales_;
};

double mean_product(Span left, Span right);

// One solution of a path, on the original scale of the columns.
struct Point {
  // Takes a coefficient of z_j.
  void include(const Sample& sample, Index column, double coefficient);

  double intercept = 0;
  double deviance = 0;
  std::vector<Index> columns;  // those whose coefficient is not 0
  Numbers coefficients;
};

}  // namespace statboost::lasso
