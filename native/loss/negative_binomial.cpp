#include "loss/count_law.h"
#include "loss/nuisance.h"

namespace statboost {
namespace {

// The nuisance parameter is the size.
class NegativeBinomial final : public NuisanceLoss {
 public:
  using NuisanceLoss::NuisanceLoss;

  double offset(Span weights, const Context&) override { return log_of_mean(y, weights); }

  void update(Span f, Span weights, const Context& context) override {
    const Numbers means = exponentials(f);
    maximise([&](double size) {
      const NegativeBinomialLaw law(size);
      return total_score(weights, context,
                         [&](Index row) { return law.size_score(y[row], means[row]); });
    });
  }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    const NegativeBinomialLaw law(nuisance);
    for (Index i = 0; i < range.size(); ++i) {
      const double count = y[range.begin + i], mean = std::exp(f[i]);
      gradient[i] = law.mean_score(count, mean);
      loss[i] = -law.log_probability(count, f[i], mean);
    }
  }

  bool curvature_rows(Range range, const double*, const double* gradient,
                      double* out) const override {
    for (Index i = 0; i < range.size(); ++i) {
      const double count = y[range.begin + i];
      out[i] = (nuisance + gradient[i]) * (count - gradient[i]) / (count + nuisance);
    }
    return true;
  }
};

const Family family("nBinomial", construct_loss<NegativeBinomial>);

}  // namespace
}  // namespace statboost
