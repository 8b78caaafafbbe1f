#include "lasso/sketch.h"

#include <cmath>

#include "core/kernels.h"
#include "core/matrix.h"
#include "core/sizes.h"

namespace statboost::lasso {

namespace {
constexpr double kLargestCode = 32767;
// Half a unit, and the rounding in finding it.
constexpr double kCodingError = 0.501;
}  // namespace

Sketch::Sketch(const Frame& frame, Index rows, const Context& context)
    : stride((rows + Kernels::kCodes - 1) / Kernels::kCodes * Kernels::kCodes),
      units(frame.size()) {
  require(rows > 0, "rows to fit");
  check_memory(2 * product_of(stride, frame.size()), "The lasso");
  codes.resize(stride * frame.size());
  for_columns(rows, frame.size(), context, [&](Index j) {
    const double* x = frame.column(j, rows).data();
    double extremes[3];
    kernels().extremes(x, rows, extremes);
    const double centre = x[0] + extremes[2] / static_cast<double>(rows);
    const double unit = std::max(centre - extremes[0], extremes[1] - centre) / kLargestCode;
    std::int16_t* own = codes.data() + j * stride;
    // Without codes a column is always in doubt, and so is read in full.
    const Index coded = std::isfinite(centre) && unit > 1e-140 && unit < 1e140 ? rows : 0;
    units[j] = coded ? unit : kInfinity;
    const double inverse = 1 / units[j];
#pragma omp simd
    for (Index i = 0; i < coded; ++i) {
      const int raised = static_cast<int>((x[i] - centre) * inverse + (kLargestCode + 1.5));
      own[i] = static_cast<std::int16_t>(raised - static_cast<int>(kLargestCode + 1));
    }
    std::fill(own + coded, own + stride, 0);
  });
}

// With the codes' mean square m and standard deviation s on the sample, the sum of products is off
// by at most the coding error and the kernel's share of sqrt(m), and s by the coding error and
// three such shares of m / s. No correlation exceeds the root mean square of v.
Estimator::Estimator(const Sketch& sketch, const Sample& sample, const Context& context)
    : sketch_(sketch),
      sample_(sample),
      context_(context),
      factors_(sample.columns()),
      blurs_(sample.columns(), 1.0),
      least_inverse_scales_(sample.columns()) {
  std::vector<float> included(sketch.stride);
  for (Index row : sample.kept) included[row] = 1;
  const auto n = static_cast<double>(sample.rows());
  const Kernels& kernel = kernels();
  for_columns(sketch.stride, sample.columns(), context, [&](Index j) {
    const double mean = kernel.coded_dot(sketch.column(j), included.data(), sketch.stride) / n;
    const double square =
        kernel.coded_squares(sketch.column(j), included.data(), sketch.stride) / n;
    const double spread = std::sqrt(std::max(0.0, square - mean * mean));
    if (!(spread > 1)) return;
    const double spread_error = kCodingError + 3 * Kernels::kCodedError * square / spread;
    const double sum_error = kCodingError + Kernels::kCodedError * std::sqrt(square);
    factors_[j] = 1 / (n * spread);
    blurs_[j] = (sum_error + spread_error) / spread;
    least_inverse_scales_[j] = 1 / (sketch.units[j] * (spread + spread_error));
  });
}

Estimator::Probe Estimator::probe(Span v) const {
  const double mean = as_vector(v).mean();
  Probe result{Buffer<float>(sketch_.stride), root_mean_square(v)};
  std::ranges::fill(result.values, 0.0f);
  if (!std::isnormal(result.scale)) return result;
  for (Index i = 0; i < sample_.rows(); ++i) {
    result.values[sample_.kept[i]] = static_cast<float>((v[i] - mean) / result.scale);
  }
  return result;
}

double Estimator::correlation(Index column, const Probe& v) const {
  return kernels().coded_dot(sketch_.column(column), v.values.data(), sketch_.stride) *
         factors_[column] * v.scale;
}

Numbers Estimator::correlations(const Probe& v) const {
  Numbers result(sample_.columns());
  for_columns(sketch_.stride, sample_.columns(), context_,
              [&](Index j) { result[j] = correlation(j, v); });
  return result;
}

}  // namespace statboost::lasso
