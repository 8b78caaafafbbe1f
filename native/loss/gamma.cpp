#include "loss/gamma_law.h"
#include "loss/nuisance.h"

namespace statboost {
namespace {

// The nuisance parameter is the shape.
class Gamma final : public NuisanceLoss {
 public:
  Gamma(const Value& family, const Response& response) : NuisanceLoss(family, response) {
    for (double value : y) logarithms_.push_back(std::log(value));
  }

  double offset(Span weights, const Context&) override { return log_of_mean(y, weights); }

  void update(Span f, Span weights, const Context& context) override {
    const auto half_deviance = [&](Index row) {
      const double residual = logarithms_[row] - f[row];
      return gamma_law::half_deviance(std::exp(residual), residual);
    };
    const double spread = total_score(weights, context, half_deviance) / total(weights);
    maximise([&](double shape) { return gamma_law::shape_score(shape, spread); });
  }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    const double constant = gamma_law::loss_of_shape(nuisance, std::log(nuisance));
    double ratios[kBatch];
    for (Index i = 0; i < range.size(); ++i) loss[i] = logarithms_[range.begin + i] - f[i];
    kernels().exp(loss, ratios, range.size());
    for (Index i = 0; i < range.size(); ++i) {
      gradient[i] = nuisance * (ratios[i] - 1);
      loss[i] = constant + nuisance * gamma_law::half_deviance(ratios[i], loss[i]);
    }
  }

  bool curvature_rows(Range range, const double*, const double* gradient,
                      double* out) const override {
    const double shape = nuisance;
    for (Index i = 0; i < range.size(); ++i) out[i] = gradient[i] + shape;
    return true;
  }

  Numbers logarithms_;
};

const Family family("gammaReg", construct_loss<Gamma>);

}  // namespace
}  // namespace statboost
