#include "metrics/rows.h"

#include <cmath>

#include "core/order.h"

namespace statboost {

JudgedRows::JudgedRows(const Value& request, Index given) : given_(given) {
  const Span all = request["weights"].present() ? request["weights"].numbers(given) : Span();
  for (Index row = 0; row < given; ++row) {
    const double own = all.empty() ? 1 : all[row];
    if (!(own >= 0 && own < kInfinity))
      fail("BAD_DATA", "weights must be finite and not negative, but row ", row, " is not.");
    if (own == 0) continue;
    kept_.push_back(row);
    weights.push_back(own);
    weight += own;
  }
}

Numbers JudgedRows::read(const Value& column) const {
  const Span all = column.numbers(given_);
  Numbers values;
  values.reserve(kept_.size());
  for (const Index row : kept_) {
    if (std::isnan(all[row])) fail("BAD_DATA", "Row ", row, " cannot be judged: it is incomplete.");
    values.push_back(all[row]);
  }
  return values;
}

std::vector<Tie> ties_of(Span scores, Span outcomes, Span weights) {
  std::vector<Tie> ties;
  for (const Index row : rising_order(scores)) {
    if (ties.empty() || ties.back().score != scores[row]) ties.push_back({.score = scores[row]});
    Tie& tie = ties.back();
    ++tie.rows;
    tie.weight += weights[row];
    tie.outcome += weights[row] * outcomes[row];
  }
  return ties;
}

bool is_constant(Span values) {
  return std::ranges::all_of(values, [&](double value) { return value == values[0]; });
}

}  // namespace statboost
