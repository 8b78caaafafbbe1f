#include "loss/nuisance.h"
#include "loss/survival_law.h"

namespace statboost {
namespace {

using namespace survival_law;

// Accelerated failure times. The nuisance parameter is the scale of log time.
template <class Law>
class SurvivalTime final : public NuisanceLoss {
 public:
  SurvivalTime(const Value& family, const Response& response)
      : NuisanceLoss(family, response), events_(response.column(1)) {
    double shortest = kInfinity;
    for (double time : y) shortest = time > 0 ? std::min(shortest, time) : shortest;
    if (!y.empty() && shortest == kInfinity) fail("BAD_RESPONSE", "Every time is 0.");
    for (double time : y) log_times_.push_back(std::log(time > 0 ? time : shortest / 10));
  }

  double offset(Span weights, const Context& context) override {
    if (!(weighted_mean(events_, weights) > 0))
      fail("BAD_RESPONSE", "No event has a positive weight.");
    const auto pull = [&](double constant) {
      return total_score(weights, context, [&](Index row) {
        return Law::at(log_times_[row] - constant, events_[row]).slope;
      });
    };
    return falling_root(pull, weighted_mean(log_times_, weights), 1, -kInfinity, kInfinity);
  }

  void update(Span f, Span weights, const Context& context) override {
    maximise([&](double scale) {
      return total_score(weights, context, [&](Index row) {
        const double z = (log_times_[row] - f[row]) / scale;
        return scale_score(Law::at(z, events_[row]), z, events_[row]);
      });
    });
  }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    const double log_scale = std::log(nuisance);
    for (Index i = 0, row = range.begin; row < range.end; ++i, ++row) {
      const Term term = Law::at((log_times_[row] - f[i]) / nuisance, events_[row]);
      gradient[i] = term.slope / nuisance;
      loss[i] = survival_law::loss(term, events_[row], log_scale);
    }
  }

  Span events_;
  Numbers log_times_;
};

const Family weibull("weibull", construct_loss<SurvivalTime<ExtremeValue>>);
const Family log_logistic("loglog", construct_loss<SurvivalTime<Logistic>>);
const Family log_normal("lognormal", construct_loss<SurvivalTime<Normal>>);

}  // namespace
}  // namespace statboost
