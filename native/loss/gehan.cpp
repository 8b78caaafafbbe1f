#include <cmath>

#include "core/order.h"
#include "data/follow_up.h"
#include "data/weights.h"
#include "loss/loss.h"

namespace statboost {
namespace {

// Gehan's rank loss for accelerated failure times (Johnson and Long 2011). It sums over pairs of
// residuals, which after one sort takes running sums.
class Gehan final : public Loss {
 public:
  Gehan(const Value&, const Response& response) : events_(response.column(1)) {
    for (const double time : response.column(0)) log_times_.push_back(std::log(time));
  }

  double offset(Span weights, const Context&) override {
    require_event(events_, weights);
    return 0;
  }

  Risks evaluate(Span f, const Weights& weights, double* gradient, const Context&) const override {
    Numbers residuals(f.size());
    for (size_t row = 0; row < f.size(); ++row) {
      residuals[row] = log_times_[row] - f[row];
      if (!std::isfinite(residuals[row])) return {kMissing, kMissing};
    }
    const FollowUp ranked(residuals);
    const Span fitting = weights.fitting;
    const double all = total(fitting);
    double events_so_far = 0, before = 0;
    for (Index tie = 0; tie < std::ssize(ranked.ties); ++tie) {
      const double from_here = all - before;
      for (const Index row : ranked.rows_of(tie)) {
        events_so_far += fitting[row] * events_[row];
        before += fitting[row];
      }
      for (const Index row : ranked.rows_of(tie))
        gradient[row] = fitting[row] > 0 ? (events_so_far - events_[row] * from_here) / all : 0;
    }
    return {risk(residuals, ranked.order, fitting),
            weights.held_out.empty() ? 0 : risk(residuals, ranked.order, weights.held_out)};
  }

  bool smooth() const override { return false; }

 private:
  // Each gap between neighbours is spanned by every pair of an event below and a row above it.
  double risk(Span residuals, const std::vector<Index>& order, Span weights) const {
    const double all = total(weights);
    double sum = 0, events_below = 0, above = all;
    for (size_t k = 1; k < order.size(); ++k) {
      const Index lower = order[k - 1];
      events_below += weights[lower] * events_[lower];
      above -= weights[lower];
      sum += events_below * above * (residuals[order[k]] - residuals[lower]);
    }
    return all > 0 ? sum / all : 0;
  }

  Span events_;
  Numbers log_times_;
};

const Family family("gehan", construct_loss<Gehan>);

}  // namespace
}  // namespace statboost
