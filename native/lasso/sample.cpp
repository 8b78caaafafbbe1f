#include "lasso/sample.h"

#include <cmath>

#include "core/kernels.h"
#include "core/memory.h"
#include "core/parallel.h"
#include "data/weights.h"

namespace statboost::lasso {

namespace {

// A spread below this is rounding, not variation.
constexpr double kConstant = 1e-12;

void for_columns(const Sample& sample, const Context& context,
                 const std::function<void(Range)>& task) {
  const Blocks blocks(sample.columns(), std::max<Index>(16, 65536 / sample.rows()));
  parallel_for(context, blocks.count(), static_cast<double>(sample.rows() * sample.columns()),
               [&](Index block) { task(blocks[block]); });
}

}  // namespace

Sample::Sample(const Frame& frame, Span response, Span fold, const Context& context)
    : y_correlations(frame.size()),
      values_(frame.size()),
      means_(frame.size()),
      inverse_scales_(frame.size()) {
  std::vector<Index> kept;
  for (Index row = 0; row < std::ssize(response); ++row) {
    if (!fold.empty() && !(fold[row] > 0)) continue;
    kept.push_back(row);
    y.push_back(response[row]);
  }
  const Index n = rows();
  if (n < 2) fail("BAD_DATA", "A path needs at least 2 rows, but has ", n, ".");
  const Numbers ones(n, 1.0);
  y_mean = weighted_mean(y, ones);
  for (double value : y) centred_y.push_back(value - y_mean);
  if (!std::isfinite(mean_product(centred_y, centred_y))) {
    fail("BAD_RESPONSE", "The response overflows when squared; rescale it.");
  }
  if (!fold.empty()) {
    check_memory(8 * static_cast<double>(n * columns()) * context.threads(), "The subsamples");
    gathered_.resize(n * columns());
  }

  // All that is needed of a column is found while it is in cache.
  const Kernels& kernel = kernels();
  for_columns(*this, context, [&](Range range) {
    for (Index j = range.begin; j < range.end; ++j) {
      const double* x = frame.column(j, std::ssize(response)).data();
      if (!gathered_.empty()) {
        double* own = &gathered_[j * n];
#pragma GCC unroll 4
        for (Index i = 0; i < n; ++i) own[i] = x[kept[i]];
        x = own;
      }
      values_[j] = x;
      means_[j] = x[0] + kernel.dot(x, x[0], ones.data(), n) / static_cast<double>(n);
      const double scale =
          std::sqrt(kernel.weighted_squares(x, means_[j], ones.data(), n) / static_cast<double>(n));
      if (!std::isfinite(scale))
        fail("BAD_DATA", "Column ", j, " overflows when squared; rescale it.");
      if (scale > kConstant * std::min(1.0, std::abs(means_[j]))) inverse_scales_[j] = 1 / scale;
      y_correlations[j] = correlation(j, centred_y);
    }
  });
}

double Sample::correlation(Index column, Span v) const {
  return kernels().dot(values_[column], means_[column], v.data(), rows()) *
         inverse_scales_[column] / static_cast<double>(rows());
}

Numbers Sample::correlations(Span v, const Context& context) const {
  Numbers result(columns());
  for_columns(*this, context, [&](Range range) {
    for (Index j = range.begin; j < range.end; ++j) result[j] = correlation(j, v);
  });
  return result;
}

void Sample::add(Index column, double scale, Numbers& out) const {
  kernels().add_scaled(values_[column], means_[column], scale * inverse_scales_[column], out.data(),
                       rows());
}

Numbers Sample::standardised(Index column) const {
  Numbers z(rows());
  add(column, 1, z);
  return z;
}

double mean_product(Span left, Span right) {
  return kernels().dot(left.data(), 0, right.data(), std::ssize(left)) /
         static_cast<double>(left.size());
}

void Point::include(const Sample& sample, Index column, double coefficient) {
  if (coefficient == 0) return;
  columns.push_back(column);
  coefficients.push_back(coefficient * sample.inverse_scale(column));
  intercept -= coefficients.back() * sample.mean(column);
}

}  // namespace statboost::lasso
