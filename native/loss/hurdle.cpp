#include "loss/count_law.h"
#include "loss/nuisance.h"

namespace statboost {
namespace {

// The negative binomial law without its zeros. The nuisance parameter is 1 / size.
class Hurdle final : public NuisanceLoss {
 public:
  Hurdle(const Value& family, const Response& response)
      : NuisanceLoss(family, response), log_factorials_(log_factorials(y)) {}

  double offset(Span weights, const Context&) override { return log_of_mean(y, weights); }

  void update(Span f, Span weights, const Context& context) override {
    const Numbers means = exponentials(f);
    maximise([&](double dispersion) {
      const auto law = NegativeBinomialLaw::shared(1 / dispersion);
      return -total_score(weights, context, [&](Index row) {
        return law.size_score(y[row], means[row]) +
               odds_of_zero(law, means[row]) * law.size_score(0, means[row]);
      });
    });
  }

 private:
  static double odds_of_zero(const NegativeBinomialLaw& law, double mean) {
    return 1 / std::expm1(-law.log_zero(mean));
  }

  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    const auto law = NegativeBinomialLaw::shared(1 / nuisance);
    for (Index i = 0; i < range.size(); ++i) {
      const double count = y[range.begin + i], mean = std::exp(f[i]);
      const double odds = odds_of_zero(law, mean);
      gradient[i] = law.mean_score(count, mean) + odds * law.mean_score(0, mean);
      loss[i] = law.loss(count, f[i], mean) + log_factorials_[range.begin + i] - std::log1p(odds);
    }
  }

  Numbers log_factorials_;
};

const Family family("hurdle", construct_loss<Hurdle>);

}  // namespace
}  // namespace statboost
