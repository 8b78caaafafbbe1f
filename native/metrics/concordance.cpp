#include "core/operation.h"
#include "core/order.h"
#include "data/follow_up.h"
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

// Harrell's C. An event is compared with every row of its stratum that is at risk then and is known
// to outlast it, which one censored at the same time is, and another event at that time is not.
Value concordance(const Value& request, const Context&) {
  const JudgedRows rows(request, std::ssize(request["time"].numbers()));
  const auto read_if_any = [&](const Value& column) {
    return column.present() ? rows.read(column) : Numbers();
  };
  const Numbers status = rows.read(request["status"]), risk = rows.read(request["risk"]);
  const FollowUp follow_up(rows.read(request["time"]), read_if_any(request["start"]),
                           read_if_any(request["strata"]));
  double concordant = 0, comparable = 0;
  auto entry = follow_up.entries.rbegin();
  for (auto stratum = follow_up.strata.rbegin(); stratum != follow_up.strata.rend(); ++stratum) {
    const Range places = follow_up.places_of(*stratum);
    Numbers risks;
    for (Index place = places.begin; place < places.end; ++place)
      risks.push_back(risk[follow_up.order[place]]);
    const std::vector<Index> ranks = ranks_of(risks);
    RankedWeights outlasting(places.size());
    // Weights that have been taken out again leave their rounding, so the rows are counted too.
    Index present = 0;
    const auto add = [&](Index place, int sign) {
      outlasting.add(ranks[place - places.begin], sign * rows.weights[follow_up.order[place]]);
      present += sign;
    };
    for (Index tie = stratum->end - 1; tie >= stratum->begin; --tie) {
      const auto for_tied = [&](bool events, auto visit) {
        for (Index place = follow_up.ties[tie].begin; place < follow_up.ties[tie].end; ++place) {
          if ((status[follow_up.order[place]] != 0) == events) visit(place);
        }
      };
      const auto admit = [&](Index place) { add(place, 1); };
      for_tied(false, admit);
      const double all = outlasting.below(places.size());
      for_tied(true, [&](Index place) {
        if (present == 0) return;
        const Index rank = ranks[place - places.begin];
        const double weight = rows.weights[follow_up.order[place]];
        concordant += weight * ((outlasting.below(rank) + outlasting.below(rank + 1)) / 2);
        comparable += weight * all;
      });
      for_tied(true, admit);
      for (; entry != follow_up.entries.rend() && entry->tie == tie; ++entry) add(entry->place, -1);
    }
  }
  return comparable > 0 ? concordant / comparable : kMissing;
}

const Operation operation("metrics.concordance", concordance);

}  // namespace
}  // namespace statboost
