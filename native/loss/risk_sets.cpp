#include "loss/risk_sets.h"

#include <cmath>

namespace statboost {

namespace {

Span column_if_any(const Response& response, size_t position) {
  return position < response.columns.size() ? response.columns[position] : Span();
}

}  // namespace

RiskSets::RiskSets(const Value& family, const Response& response)
    : times(response.column(0)),
      events(response.column(1)),
      follow_up(times, column_if_any(response, 2), column_if_any(response, 3)),
      efron_(family["ties"].present() && family["ties"].text() == "efron") {}

template <class Sum>
void RiskSets::sweep(Span hazards, Span weights, std::vector<Jump>& jumps) const {
  auto entry = follow_up.entries.rbegin();
  for (auto stratum = follow_up.strata.rbegin(); stratum != follow_up.strata.rend(); ++stratum) {
    Sum at_risk{};
    for (Index tie = stratum->end - 1; tie >= stratum->begin; --tie) {
      double weight = 0;
      for (const Index row : follow_up.rows_of(tie)) {
        at_risk += weights[row] * hazards[row];
        weight += weights[row] * events[row];
      }
      jumps[tie] = {weight, at_risk - Sum{}};
      if constexpr (std::is_same_v<Sum, CompensatedSum>) {
        for (; entry != follow_up.entries.rend() && entry->tie == tie; ++entry) {
          const Index row = follow_up.order[entry->place];
          at_risk += -weights[row] * hazards[row];
        }
      }
    }
  }
}

RiskSets::Jumps RiskSets::jumps(Span hazards, Span weights) const {
  const Index ties = std::ssize(follow_up.ties);
  Jumps result{std::vector<Jump>(ties), Numbers(efron_ ? ties : 0)};
  if (follow_up.entries.empty()) {
    sweep<double>(hazards, weights, result.at);
  } else {
    sweep<CompensatedSum>(hazards, weights, result.at);
  }
  for (Index tie = 0; tie < ties; ++tie) {
    Jump& jump = result.at[tie];
    if (jump.events == 0) continue;
    const auto [weight, at_risk] = jump;
    if (!efron_ || follow_up.ties[tie].size() == 1) {
      result.logarithms += weight * std::log(at_risk);
      continue;
    }
    // Efron has the tied events leave one after another, each with their mean weight and hazard.
    double count = 0, hazard = 0, rise = 0;
    for (const Index row : follow_up.rows_of(tie)) {
      count += weights[row] * events[row] > 0;
      hazard += weights[row] * events[row] * hazards[row];
    }
    for (double k = 0; k < count; ++k) {
      const double left = at_risk - k / count * hazard, part = weight / count / left;
      rise += part;
      result.spared[tie] += k / count * part;
      result.logarithms += weight / count * std::log(left);
    }
    jump.hazard = weight / rise;
  }
  return result;
}

}  // namespace statboost
