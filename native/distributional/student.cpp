#include <cmath>

#include "distributional/distribution.h"
#include "distributional/quantiles.h"
#include "distributional/stabilisation.h"
#include "loss/stirling.h"

namespace statboost::lss {
namespace {

// The location, the scale and the degrees of freedom.
class Student final : public Distribution {
 public:
  explicit Student(Span y) : Distribution(y, {Link::identity, Link::log, Link::log}) {}

  double quantile(const Values& theta, double probability) const override {
    return theta[0] + theta[1] * student_quantile(theta[2], probability);
  }

 private:
  void loss(const Batch& batch, double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const double z = (batch.y[i] - batch.theta[0][i]) / batch.theta[1][i], df = batch.theta[2][i];
      const double constant = kLogRootTwoPi + (1 - df * std::log1p(1 / df)) / 2 +
                              log_gamma_rest(df / 2) - log_gamma_rest((df + 1) / 2);
      out[i] = constant + batch.eta[1][i] + (df + 1) / 2 * std::log1p(z * z / df);
    }
  }

  void gradient(const Batch& batch, Index parameter, double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const double scale = batch.theta[1][i], df = batch.theta[2][i];
      const double z = (batch.y[i] - batch.theta[0][i]) / scale;
      const double damped = z * (df + 1) / (df + z * z);
      out[i] = parameter == 0 ? damped / scale : damped * z - 1;
      if (parameter < 2) continue;
      const double rest = digamma_rest((df + 1) / 2) - digamma_rest(df / 2);
      out[i] = (out[i] + df * (rest + std::log1p(1 / df) - std::log1p(z * z / df))) / 2;
    }
  }

  bool information(const Batch& batch, Index parameter, const double* gradient,
                   double* out) const override {
    for (Index i = 0; i < batch.size; ++i) {
      const double scale = batch.theta[1][i], df = batch.theta[2][i];
      if (parameter == 0) {
        out[i] = (df + 1) / ((df + 3) * scale * scale);
        continue;
      }
      const double z = (batch.y[i] - batch.theta[0][i]) / scale, near = df / (df + z * z);
      if (parameter == 1) {
        out[i] = 2 * (gradient[i] + 1) * near;
        continue;
      }
      const double share = df / (df + 1), miss = (z * z - 1) * near / df;
      out[i] = trigamma_rest(df / 2) - share * share * trigamma_rest((df + 1) / 2) -
               df * share * miss * miss / 2 - gradient[i] + kLeastInformation;
    }
    return true;
  }

  std::pair<double, double> bounds(Index parameter, Span) const override {
    if (parameter < 2) return {-kInfinity, kInfinity};
    return {0, std::log(100.0)};
  }

  Values stand_ins() const override { return {0, 0, std::log(4.0)}; }

  double offset(const Start& start) const override {
    if (start.parameter > 0) return best(start);
    const auto [lowest, highest] = std::ranges::minmax(y);
    // The risk may have several minima, and the one wanted is in the midst of the data.
    return best(start, weighted_median(y, start.weights), lowest, highest);
  }
};

const DistributionKind kind("StudentTLSS", construct_distribution<Student>);

}  // namespace
}  // namespace statboost::lss
