#include <cmath>

#include "core/kernels.h"
#include "data/weights.h"
#include "distributional/distribution.h"
#include "loss/stirling.h"

namespace statboost::lss {
namespace {

// The mean and the standard deviation.
class Gaussian final : public Distribution {
 public:
  explicit Gaussian(Span y) : Distribution(y, {Link::identity, Link::log}) {}

  double quantile(const Values& theta, double probability) const override {
    return theta[0] + theta[1] * normal_quantile(probability);
  }

 private:
  void loss(const Batch& batch, double* out) const override {
#pragma omp simd
    for (Index i = 0; i < batch.size; ++i) {
      const double z = (batch.y[i] - batch.theta[0][i]) / batch.theta[1][i];
      out[i] = z * z / 2 + batch.eta[1][i] + kLogRootTwoPi;
    }
  }

  void gradient(const Batch& batch, Index parameter, double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const double precision = 1 / batch.theta[1][i];
      const double z = (batch.y[i] - batch.theta[0][i]) * precision;
      out[i] = parameter == 0 ? z * precision : z * z - 1;
    }
  }

  bool information(const Batch& batch, Index parameter, const double* gradient,
                   double* out) const override {
    const double* scale = batch.theta[1];
    for (Index i = 0; parameter == 0 && i < batch.size; ++i) out[i] = 1 / (scale[i] * scale[i]);
    for (Index i = 0; parameter == 1 && i < batch.size; ++i) out[i] = 2 * (gradient[i] + 1);
    return true;
  }

  double offset(const Start& start) const override {
    const double mean = weighted_mean(y, start.weights);
    if (start.parameter == 0) return mean;
    const double squares =
        kernels().weighted_squares(y.data(), mean, start.weights.data(), std::ssize(y));
    if (!(squares > 0))
      fail("BAD_RESPONSE", "The response is constant, so it has no scale to fit.");
    return std::log(squares / (total(start.weights) - 1)) / 2;
  }
};

const DistributionKind kind("GaussianLSS", construct_distribution<Gaussian>);

}  // namespace
}  // namespace statboost::lss
