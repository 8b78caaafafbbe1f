#include <numeric>

#include "core/memory.h"
#include "core/operation.h"
#include "core/order.h"
#include "loss/log_link.h"
#include "loss/loss.h"

namespace statboost {
namespace {

// The partial likelihood with Breslow's ties. After one sort, each evaluation is two running sums.
class Cox final : public Loss {
 public:
  Cox(const Value&, const Response& response)
      : times_(response.column(0)), events_(response.column(1)), order_(rising_order(times_)) {
    for (Index k = 0; k < std::ssize(order_); ++k) {
      if (k == 0 || times_[order_[k]] != times_[order_[k - 1]]) ties_.push_back({k, k});
      ++ties_.back().end;
    }
  }

  double offset(Span weights, const Context&) override {
    if (!(weighted_mean(events_, weights) > 0))
      fail("BAD_RESPONSE", "No event has a positive weight.");
    return 0;
  }

  Risks evaluate(Span f, const Weights& weights, double* gradient, const Context&) const override {
    // The likelihood ignores a shift of f, and this one keeps the hazards from overflowing.
    const double shift = std::ranges::max(f);
    const Numbers hazards = shifted_exponentials(f, shift);
    const std::vector<RiskSet> sets = risk_sets(hazards, weights.fitting);
    double cumulative = 0;
    for (size_t tie = 0; tie < ties_.size(); ++tie) {
      if (sets[tie].events > 0) cumulative += sets[tie].events / sets[tie].hazard;
      for (Index k = ties_[tie].begin; k < ties_[tie].end; ++k) {
        gradient[order_[k]] = events_[order_[k]] - hazards[order_[k]] * cumulative;
      }
    }
    Risks risks{risk(f, shift, sets, weights.fitting)};
    if (weights.held_out.empty()) return risks;
    risks.held_out = risk(f, shift, risk_sets(hazards, weights.held_out), weights.held_out);
    return risks;
  }

  // With the baseline hazard held, as a nuisance is. A row's curvature is its expected events.
  double curvature(Span, Span gradient, Span h, Span weights, const Context&) const override {
    const auto sum = [&](Span values) {
      return kernels().weighted_quadratic(h.data(), values.data(), weights.data(), std::ssize(h));
    };
    return sum(events_) - sum(gradient);
  }

  std::vector<Numbers> response(Span f) const override { return {exponentials(f)}; }

  // Breslow's estimate at the distinct event times, for the mean predictor or for each of `others`.
  Value survival(Span f, Span weights, const Value& others) const {
    const double mean = weighted_mean(f, weights);
    const std::vector<RiskSet> sets = risk_sets(shifted_exponentials(f, mean), weights);
    Numbers times, events, cumulative;
    for (size_t tie = 0; tie < ties_.size(); ++tie) {
      if (!(sets[tie].events > 0)) continue;
      times.push_back(times_[order_[ties_[tie].begin]]);
      events.push_back(sets[tie].events);
      cumulative.push_back((cumulative.empty() ? 0 : cumulative.back()) +
                           sets[tie].events / sets[tie].hazard);
    }
    const Numbers relative =
        others.present() ? shifted_exponentials(others.numbers(), mean) : Numbers{1};
    check_memory(16 * static_cast<double>(relative.size()) * static_cast<double>(times.size()),
                 "The survival curves");
    Value::List curves;
    for (double hazard : relative) {
      Numbers curve = cumulative;
      for (double& value : curve) value = std::exp(-value * hazard);
      curves.emplace_back(std::move(curve));
    }
    return Value::record({{"time", times}, {"nEvent", events}, {"surv", curves}});
  }

 private:
  // At one time: the weight of its events, and the weighted hazard of all who are still at risk.
  struct RiskSet {
    double events = 0;
    double hazard = 0;
  };

  static Numbers shifted_exponentials(Span f, double shift) {
    Numbers result(f.size());
    for (size_t row = 0; row < f.size(); ++row) result[row] = f[row] - shift;
    kernels().exp(result.data(), result.data(), std::ssize(result));
    return result;
  }

  std::vector<RiskSet> risk_sets(Span hazards, Span weights) const {
    std::vector<RiskSet> sets(ties_.size());
    double at_risk = 0;
    for (Index tie = std::ssize(ties_) - 1; tie >= 0; --tie) {
      for (Index k = ties_[tie].begin; k < ties_[tie].end; ++k) {
        const Index row = order_[k];
        at_risk += weights[row] * hazards[row];
        sets[tie].events += weights[row] * events_[row];
      }
      sets[tie].hazard = at_risk;
    }
    return sets;
  }

  double risk(Span f, double shift, const std::vector<RiskSet>& sets, Span weights) const {
    double sum = 0;
    for (const RiskSet& set : sets) sum += set.events > 0 ? set.events * std::log(set.hazard) : 0;
    for (size_t row = 0; row < f.size(); ++row)
      sum -= weights[row] * events_[row] * (f[row] - shift);
    return sum;
  }

  Span times_;
  Span events_;
  std::vector<Index> order_;
  std::vector<Range> ties_;  // the runs of `order_` that share a time
};

Value survival(const Value& request, const Context&) {
  const Response response = Response::read(request["response"]);
  return Cox({}, response)
      .survival(request["f"].numbers(response.rows()), request["weights"].numbers(response.rows()),
                request["others"]);
}

const Family family("coxPH", construct_loss<Cox>);
const Operation operation("loss.survival", survival);

}  // namespace
}  // namespace statboost
