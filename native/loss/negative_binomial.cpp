#include "loss/count_law.h"
#include "loss/nuisance.h"

namespace statboost {
namespace {

// The nuisance parameter is the size.
class NegativeBinomial final : public NuisanceLoss {
 public:
  NegativeBinomial(const Value& family, const Response& response)
      : NuisanceLoss(family, response), log_factorials_(log_factorials(y)) {}

  double offset(Span weights, const Context&) override { return log_of_mean(y, weights); }

  void update(Span f, Span weights, const Context& context) override {
    const Numbers means = exponentials(f);
    maximise([&](double size) {
      const auto law = NegativeBinomialLaw::shared(size);
      return total_score(weights, context,
                         [&](Index row) { return law.size_score(y[row], means[row]); });
    });
  }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    const auto law = NegativeBinomialLaw::shared(nuisance);
    for (Index i = 0; i < range.size(); ++i) {
      const double count = y[range.begin + i], mean = std::exp(f[i]);
      gradient[i] = law.mean_score(count, mean);
      loss[i] = law.loss(count, f[i], mean) + log_factorials_[range.begin + i];
    }
  }

  bool curvature_rows(Range range, const double*, const double* gradient,
                      double* out) const override {
    const NegativeBinomialLaw law(nuisance);
    for (Index i = 0; i < range.size(); ++i)
      out[i] = law.mean_information_at(y[range.begin + i], gradient[i]);
    return true;
  }

  Numbers log_factorials_;
};

const Family family("nBinomial", construct_loss<NegativeBinomial>);

}  // namespace
}  // namespace statboost
