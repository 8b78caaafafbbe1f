#include <numbers>

#include "core/special.h"
#include "loss/nuisance.h"

namespace statboost {
namespace {

// For z = (log time - f) / scale: minus the log of its density for an event, or of its tail for a
// censored time, and the slope of that in z.
struct Term {
  double loss;
  double slope;
};

Term extreme_value(double z, double event) {
  const double hazard = std::exp(z);
  return {hazard - event * z, hazard - event};
}

Term logistic(double z, double event) {
  const double small = std::exp(-std::abs(z));
  const double softplus = std::max(z, 0.0) + std::log1p(small);
  return {(1 + event) * softplus - event * z,
          (1 + event) * (z > 0 ? 1 : small) / (1 + small) - event};
}

Term normal(double z, double event) {
  const double surprise = (z * z + std::log(2 * std::numbers::pi)) / 2;
  if (event != 0) return {surprise, z};
  const double log_tail = log_normal_tail(z);
  return {-log_tail, std::exp(-surprise - log_tail)};
}

// Accelerated failure times. The nuisance parameter is the scale of log time.
template <Term (*law)(double z, double event)>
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
        return law(log_times_[row] - constant, events_[row]).slope;
      });
    };
    return falling_root(pull, weighted_mean(log_times_, weights), 1, -kInfinity, kInfinity);
  }

  void update(Span f, Span weights, const Context& context) override {
    maximise([&](double scale) {
      return total_score(weights, context, [&](Index row) {
        const double z = (log_times_[row] - f[row]) / scale;
        return z * law(z, events_[row]).slope - events_[row];
      });
    });
  }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    const double log_scale = std::log(nuisance);
    for (Index i = 0, row = range.begin; row < range.end; ++i, ++row) {
      const Term term = law((log_times_[row] - f[i]) / nuisance, events_[row]);
      gradient[i] = term.slope / nuisance;
      loss[i] = term.loss + events_[row] * log_scale;
    }
  }

  Span events_;
  Numbers log_times_;
};

const Family weibull("weibull", construct_loss<SurvivalTime<extreme_value>>);
const Family log_logistic("loglog", construct_loss<SurvivalTime<logistic>>);
const Family log_normal("lognormal", construct_loss<SurvivalTime<normal>>);

}  // namespace
}  // namespace statboost
