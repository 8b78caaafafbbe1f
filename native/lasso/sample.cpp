#include "lasso/sample.h"

#include <cmath>

#include "core/kernels.h"
#include "core/memory.h"
#include "core/sizes.h"
#include "data/weights.h"

namespace statboost::lasso {

namespace {

// A spread below this is rounding, not variation.
constexpr double kConstant = 1e-12;

}  // namespace

Sample::Sample(const Frame& frame, Span response, Span fold, const Context& context)
    : frame_(frame), all_rows_(std::ssize(response)), columns_(frame.size()) {
  for (Index row = 0; row < std::ssize(response); ++row) {
    if (!fold.empty() && !(fold[row] > 0)) continue;
    kept.push_back(row);
    y.push_back(response[row]);
  }
  const Index n = rows();
  if (n < 2) fail("BAD_DATA", "A path needs at least 2 rows, but has ", n, ".");
  ones_.assign(n, 1.0);
  y_mean = weighted_mean(y, ones_);
  for (double value : y) centred_y.push_back(value - y_mean);
  if (!std::isfinite(mean_product(centred_y, centred_y))) {
    fail("BAD_RESPONSE", "The response overflows when squared; rescale it.");
  }
  if (!fold.empty()) {
    check_memory(8 * product_of(n, columns()) * context.threads(), "The subsamples");
    gathered_.resize(n * columns());
  }
}

const Sample::Column& Sample::read(Index j) const {
  Column& column = columns_[j];
  if (column.values) return column;
  check_current();
  const Index n = rows();
  const double* x = frame_.column(j, all_rows_).data();
  if (!gathered_.empty()) {
    double* own = &gathered_[gathered_columns_++ * n];
#pragma GCC unroll 4
    for (Index i = 0; i < n; ++i) own[i] = x[kept[i]];
    x = own;
  }
  const Kernels& kernel = kernels();
  const double mean = x[0] + kernel.dot(x, x[0], ones_.data(), n) / static_cast<double>(n);
  const double scale =
      std::sqrt(kernel.weighted_squares(x, mean, ones_.data(), n) / static_cast<double>(n));
  if (!std::isfinite(scale)) fail("BAD_DATA", "Column ", j, " overflows when squared; rescale it.");
  return column = {x, mean, scale > kConstant * std::min(1.0, std::abs(mean)) ? 1 / scale : 0};
}

double Sample::correlation(Index column, Span v) const {
  const auto& [values, mean, inverse_scale] = read(column);
  return kernels().dot(values, mean, v.data(), rows()) * inverse_scale /
         static_cast<double>(rows());
}

Numbers Sample::correlations(Span v, const Context& context) const {
  Numbers result(columns());
  for_columns(rows(), columns(), context, [&](Index j) { result[j] = correlation(j, v); });
  return result;
}

void Sample::add(Index column, double scale, Numbers& out) const {
  const auto& [values, mean, inverse_scale] = read(column);
  kernels().add_scaled(values, mean, scale * inverse_scale, out.data(), rows());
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

double root_mean_square(Span values) { return std::sqrt(mean_product(values, values)); }

void Point::include(const Sample& sample, Index column, double coefficient) {
  if (coefficient == 0) return;
  columns.push_back(column);
  coefficients.push_back(coefficient * sample.inverse_scale(column));
  intercept -= coefficients.back() * sample.mean(column);
}

}  // namespace statboost::lasso
