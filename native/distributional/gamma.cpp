#include <cmath>

#include "distributional/distribution.h"
#include "distributional/quantiles.h"
#include "loss/gamma_law.h"

namespace statboost::lss {
namespace {

// The mean and the shape.
class Gamma final : public Distribution {
 public:
  explicit Gamma(Span y) : Distribution(y, {Link::log, Link::log}) {
    for (double value : y) log_y_.push_back(std::log(value));
  }

  double quantile(const Values& theta, double probability) const override {
    return theta[0] * unit_gamma_quantile(theta[1], probability);
  }

 private:
  double half_deviance(const Batch& batch, Index i) const {
    return gamma_law::half_deviance(batch.y[i] / batch.theta[0][i],
                                    log_y_[batch.first + i] - batch.eta[0][i]);
  }

  void loss(const Batch& batch, double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const double shape = batch.theta[1][i];
      out[i] = log_y_[batch.first + i] + gamma_law::loss_of_shape(shape, batch.eta[1][i]) +
               shape * half_deviance(batch, i);
    }
  }

  void gradient(const Batch& batch, Index parameter, double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const double shape = batch.theta[1][i];
      out[i] = shape * (parameter == 0 ? batch.y[i] / batch.theta[0][i] - 1
                                       : gamma_law::shape_score(shape, half_deviance(batch, i)));
    }
  }

  bool information(const Batch& batch, Index parameter, const double* gradient,
                   double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const double shape = batch.theta[1][i];
      out[i] = parameter == 0 ? gradient[i] + shape : trigamma_rest(shape) - gradient[i];
    }
    return true;
  }

  double offset(const Start& start) const override {
    return start.parameter == 0 ? best_log_mean(start) : best(start);
  }

  Numbers log_y_;
};

const DistributionKind kind("GammaLSS", construct_distribution<Gamma>);

}  // namespace
}  // namespace statboost::lss
