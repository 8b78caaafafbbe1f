#pragma once

#include "core/buffer.h"
#include "core/parallel.h"
#include "data/frame.h"

namespace statboost::lasso {

// Runs task(column) for each column of a matrix of this size, on threads if it is large.
template <class Task>
void for_columns(Index rows, Index columns, const Context& context, Task task) {
  const Blocks blocks(columns, std::max<Index>(16, 65536 / rows));
  parallel_for(context, blocks.count(), static_cast<double>(rows * columns), [&](Index block) {
    for (Index j = blocks[block].begin; j < blocks[block].end; ++j) task(j);
  });
}

// Some rows of a matrix and of its response. The solvers see each column as z_j, with mean 0 and
// mean square 1 on these rows. A column is gathered and measured when it is first wanted.
class Sample {
 public:
  // Takes the rows where `fold` is positive, or all of them if it is empty. Borrows the frame.
  Sample(const Frame& frame, Span response, Span fold, const Context& context);

  Index rows() const { return std::ssize(y); }
  Index columns() const { return frame_.size(); }
  double mean(Index column) const { return read(column).mean; }
  // 1 over the standard deviation with divisor n; 0 for a constant column.
  double inverse_scale(Index column) const { return read(column).inverse_scale; }

  // The mean of z_j * v.
  double correlation(Index column, Span v) const;
  Numbers correlations(Span v, const Context& context) const;
  // out += scale * z_j.
  void add(Index column, double scale, Numbers& out) const;
  Numbers standardised(Index column) const;

  std::vector<Index> kept;
  Numbers y;
  double y_mean;
  Numbers centred_y;

 private:
  struct Column {
    const double* values = nullptr;
    double mean = 0;
    double inverse_scale = 0;
  };

  const Column& read(Index column) const;

  const Frame& frame_;
  Index all_rows_;
  Numbers ones_;
  mutable std::vector<Column> columns_;
  // Filled from the start, so that the pages of columns never wanted are never touched.
  mutable Buffer<double> gathered_;
  mutable std::atomic<Index> gathered_columns_{0};
};

double mean_product(Span left, Span right);
double root_mean_square(Span values);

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
