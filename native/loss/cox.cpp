#include "loss/log_link.h"
#include "loss/risk_sets.h"

namespace statboost {
namespace {

// The partial likelihood. Its negative gradient is the martingale residuals.
class Cox final : public Loss {
 public:
  Cox(const Value& family, const Response& response) : sets_(family, response) {}

  double offset(Span weights, const Context&) override {
    require_event(sets_.events, weights);
    return 0;
  }

  Risks evaluate(Span f, const Weights& weights, double* gradient, const Context&) const override {
    // The gradient's array holds the shifted predictor until the risks have been summed.
    const std::span<double> shifted(gradient, f.size());
    shift_below_zero(f, shifted);
    const Numbers hazards = exponentials(shifted);
    Risks risks;
    if (!weights.held_out.empty())
      risks.held_out = risk(shifted, sets_.jumps(hazards, weights.held_out), weights.held_out);
    const RiskSets::Jumps jumps = sets_.jumps(hazards, weights.fitting);
    risks.fitting = risk(shifted, jumps, weights.fitting);
    if (sets_.follow_up.entries.empty()) {
      write_residuals<false>(jumps, hazards, weights.fitting, gradient);
    } else {
      write_residuals<true>(jumps, hazards, weights.fitting, gradient);
    }
    return risks;
  }

  // With the baseline hazard held, as a nuisance is. A row's curvature is its expected events.
  double curvature(Span, Span gradient, Span h, Span weights, const Context&) const override {
    const auto sum = [&](Span values) {
      return kernels().weighted_quadratic(h.data(), values.data(), weights.data(), std::ssize(h));
    };
    return sum(sets_.events) - sum(gradient);
  }

  std::vector<Numbers> response(Span f) const override { return {exponentials(f)}; }

 private:
  // The likelihood ignores a shift of f within a stratum, and this one keeps the hazards from
  // overflowing.
  void shift_below_zero(Span f, std::span<double> shifted) const {
    const FollowUp& follow_up = sets_.follow_up;
    if (follow_up.strata.size() == 1) {
      const double highest = std::ranges::max(f);
      for (size_t row = 0; row < f.size(); ++row) shifted[row] = f[row] - highest;
      return;
    }
    for (const Range stratum : follow_up.strata) {
      const Range places = follow_up.places_of(stratum);
      const auto rows = std::span(follow_up.order).subspan(places.begin, places.size());
      double highest = -kInfinity;
      for (const Index row : rows) highest = std::max(highest, f[row]);
      for (const Index row : rows) shifted[row] = f[row] - highest;
    }
  }

  double risk(Span shifted, const RiskSets::Jumps& jumps, Span weights) const {
    double sum = jumps.logarithms;
    for (size_t row = 0; row < shifted.size(); ++row)
      sum -= weights[row] * sets_.events[row] * shifted[row];
    return sum;
  }

  template <bool kLateEntry>
  void write_residuals(const RiskSets::Jumps& jumps, Span hazards, Span weights,
                       double* residuals) const {
    using Sum = std::conditional_t<kLateEntry, CompensatedSum, double>;
    const FollowUp& follow_up = sets_.follow_up;
    const Span events = sets_.events;
    const bool efron = !jumps.spared.empty();
    std::vector<Sum> at_entry(kLateEntry ? hazards.size() : 0);
    auto entry = follow_up.entries.begin();
    for (const Range stratum : follow_up.strata) {
      Sum cumulative{};
      for (Index tie = stratum.begin; tie < stratum.end; ++tie) {
        for (; kLateEntry && entry != follow_up.entries.end() && entry->tie == tie; ++entry)
          at_entry[entry->place] = cumulative;
        cumulative += jumps.at[tie].rise();
        for (Index place = follow_up.ties[tie].begin; place < follow_up.ties[tie].end; ++place) {
          const Index row = follow_up.order[place];
          double exposure = cumulative - (kLateEntry ? at_entry[place] : Sum{});
          if (efron && weights[row] * events[row] > 0) exposure -= jumps.spared[tie];
          residuals[row] = events[row] - hazards[row] * exposure;
        }
      }
    }
  }

  RiskSets sets_;
};

const Family family("coxPH", construct_loss<Cox>);

}  // namespace
}  // namespace statboost
