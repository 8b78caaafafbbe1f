#include "core/operation.h"
#include "core/order.h"
#include "metrics/rows.h"

namespace statboost {
namespace {

// Weights by rank, with sums of the lower ranks in logarithmic time (Fenwick 1994).
class RankedWeights {
 public:
  explicit RankedWeights(Index ranks) : sums_(ranks + 1) {}

  void add(Index rank, double weight) {
    for (Index at = rank + 1; at < std::ssize(sums_); at += at & -at) sums_[at] += weight;
  }

  double below(Index rank) const {
    double sum = 0;
    for (Index at = rank; at > 0; at -= at & -at) sum += sums_[at];
    return sum;
  }

 private:
  Numbers sums_;
};

// Equal values share a rank.
std::vector<Index> ranks_of(Span values) {
  std::vector<Index> ranks(values.size());
  const std::vector<Index> order = rising_order(values);
  for (size_t k = 1; k < order.size(); ++k)
    ranks[order[k]] = ranks[order[k - 1]] + (values[order[k]] != values[order[k - 1]]);
  return ranks;
}

// Harrell's C. An event is compared with every row that is known to outlast it, which one censored
// at the same time is, and another event at that time is not.
Value concordance(const Value& request, const Context&) {
  const JudgedRows rows(request, std::ssize(request["time"].numbers()));
  const Numbers time = rows.read(request["time"]), status = rows.read(request["status"]);
  const std::vector<Index> ranks = ranks_of(rows.read(request["risk"])), order = rising_order(time);
  RankedWeights outlasting(rows.size());
  double concordant = 0, comparable = 0;
  for (Index end = rows.size(), begin = end; end > 0; end = begin) {
    while (begin > 0 && time[order[begin - 1]] == time[order[end - 1]]) --begin;
    const auto tied = std::span(order).subspan(begin, end - begin);
    const auto admit = [&](bool events) {
      for (const Index row : tied) {
        if ((status[row] != 0) == events) outlasting.add(ranks[row], rows.weights[row]);
      }
    };
    admit(false);
    const double all = outlasting.below(rows.size());
    for (const Index row : tied) {
      if (status[row] == 0) continue;
      const double lower = (outlasting.below(ranks[row]) + outlasting.below(ranks[row] + 1)) / 2;
      concordant += rows.weights[row] * lower;
      comparable += rows.weights[row] * all;
    }
    admit(true);
  }
  return comparable > 0 ? concordant / comparable : kMissing;
}

const Operation operation("metrics.concordance", concordance);

}  // namespace
}  // namespace statboost
