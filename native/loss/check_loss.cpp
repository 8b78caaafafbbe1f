#include "loss/check_loss.h"

#include <cmath>

#include "data/quantile.h"

namespace statboost {

Numbers CheckLoss::start_scaled(Span offset, Span weights, const Context&) {
  Numbers residuals(y.size()), untied(y.size());
  for (size_t row = 0; row < y.size(); ++row) residuals[row] = y[row] - offset[row];
  const double best = WeightedSample(residuals, weights).least_check_loss(tau);
  bool varies = false;
  for (size_t row = 0; row < y.size(); ++row) {
    residuals[row] = std::abs(residuals[row] - best);
    untied[row] = residuals[row] > 4 * kEpsilon * std::abs(y[row]) ? weights[row] : 0;
    varies |= untied[row] > 0;
  }
  // It holds about a fifth as many rows as the shorter tail does.
  if (varies)
    first_ramp_ = 0.4 * WeightedSample(residuals, untied).quantile(std::min(tau, 1 - tau));
  ramp_ = first_ramp_;
  return {best};
}

void CheckLoss::evaluate_rows(Range range, const double* f, double* gradient, double* loss) const {
  const double* response = &y[range.begin];
  const double scale = symmetric_ ? 2 : 1, above = scale * tau, below = scale * (tau - 1);
  if (std::isnormal(ramp_)) {
    const double middle = (above + below) / 2, steepness = scale / ramp_;
#pragma omp simd
    for (Index i = 0; i < range.size(); ++i) {
      const double residual = response[i] - f[i], ramp = middle + steepness * residual;
      const double raised = ramp < below ? below : ramp;
      gradient[i] = raised > above ? above : raised;
      loss[i] = residual * (residual < 0 ? below : above);
    }
    return;
  }
  const double at_zero = symmetric_ ? 0 : above;
#pragma omp simd
  for (Index i = 0; i < range.size(); ++i) {
    const double residual = response[i] - f[i];
    gradient[i] = residual < 0 ? below : residual > 0 ? above : at_zero;
    loss[i] = residual * gradient[i];
  }
}

}  // namespace statboost
