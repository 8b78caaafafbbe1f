#include <cmath>

#include "data/weights.h"
#include "distributional/distribution.h"
#include "loss/survival_law.h"

namespace statboost::lss {
namespace {

using namespace survival_law;

// The location and the scale of the logarithm of a time, which may be censored.
template <class Law>
class SurvivalTime final : public Distribution {
 public:
  SurvivalTime(const Value&, const Response& response)
      : Distribution(response.column(0), {Link::identity, Link::log}), events_(response.column(1)) {
    for (double time : y) log_times_.push_back(std::log(time));
  }

  double quantile(const Values& theta, double probability) const override {
    return std::exp(theta[0] + theta[1] * Law::quantile(probability));
  }

 private:
  // Writes result(term, z, event, i) for each row.
  template <class Result>
  void each_row(const Batch& batch, double* out, Result result) const {
    for (Index i = 0, row = batch.first; i < batch.size; ++i, ++row) {
      const double z = (log_times_[row] - batch.theta[0][i]) / batch.theta[1][i];
      out[i] = result(Law::at(z, events_[row]), z, events_[row], i);
    }
  }

  void loss(const Batch& batch, double* out) const override {
    each_row(batch, out, [&](const Term& term, double, double event, Index i) {
      return survival_law::loss(term, event, batch.eta[1][i]);
    });
  }

  void gradient(const Batch& batch, Index parameter, double* out) const override {
    each_row(batch, out, [&](const Term& term, double z, double event, Index i) {
      return parameter == 0 ? term.slope / batch.theta[1][i] : scale_score(term, z, event);
    });
  }

  bool information(const Batch& batch, Index parameter, const double*, double* out) const override {
    each_row(batch, out, [&](const Term& term, double z, double, Index i) {
      const double scale = batch.theta[1][i];
      return parameter == 0 ? term.bend / (scale * scale) : z * (term.slope + z * term.bend);
    });
    return true;
  }

  // Otherwise the likelihood grows without bound as the scale shrinks.
  bool has_spread(Span weights) const {
    double first_event = kInfinity, last = 0;
    for (size_t row = 0; row < y.size(); ++row) {
      if (!(weights[row] > 0)) continue;
      last = std::max(last, y[row]);
      if (events_[row] != 0) first_event = std::min(first_event, y[row]);
    }
    return first_event < last;
  }

  double offset(const Start& start) const override {
    if (!(weighted_mean(events_, start.weights) > 0))
      fail("BAD_RESPONSE", "No event has a positive weight.");
    if (start.parameter == 1) {
      if (start.offsets[0].empty() && !has_spread(start.weights))
        fail("BAD_RESPONSE",
             "All events are at one time and no row lasts longer, so there is no scale to fit.");
      return best(start);
    }
    return best(start, weighted_mean(log_times_, start.weights), -kInfinity, kInfinity);
  }

  Span events_;
  Numbers log_times_;
};

const DistributionKind weibull("WeibullLSS", construct_distribution<SurvivalTime<ExtremeValue>>);
const DistributionKind log_logistic("LogLogLSS", construct_distribution<SurvivalTime<Logistic>>);
const DistributionKind log_normal("LogNormalLSS", construct_distribution<SurvivalTime<Normal>>);

}  // namespace
}  // namespace statboost::lss
