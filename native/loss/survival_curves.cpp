// The survival curves of Cox's model, from the baseline hazard of each stratum.

#include <map>

#include "core/memory.h"
#include "core/operation.h"
#include "loss/log_link.h"
#include "loss/risk_sets.h"

namespace statboost {
namespace {

Numbers relative_hazards(Span f, double mean) {
  Numbers centred(f.begin(), f.end());
  for (double& value : centred) value -= mean;
  return exponentials(centred);
}

// A curve for each code in `strata`, at the mean predictor or at those of `others`. All are given
// at the event times of all strata.
Value survival(const Value& request, const Context&) {
  const Response response = Response::read(request["response"]);
  const RiskSets sets(request["family"], response);
  const FollowUp& follow_up = sets.follow_up;
  const Span f = request["f"].numbers(response.rows());
  const Span weights = request["weights"].numbers(response.rows());
  const Span strata = request["strata"].numbers();
  const double mean = weighted_mean(f, weights);
  const RiskSets::Jumps jumps = sets.jumps(relative_hazards(f, mean), weights);

  Numbers tie_times;
  std::map<double, double> events_at;
  for (Index tie = 0; tie < std::ssize(follow_up.ties); ++tie) {
    tie_times.push_back(sets.times[follow_up.rows_of(tie)[0]]);
    for (const Index row : follow_up.rows_of(tie)) {
      if (weights[row] * sets.events[row] > 0) events_at[tie_times[tie]] += weights[row];
    }
  }
  Numbers times, events;
  for (const auto& [time, weight] : events_at) {
    times.push_back(time);
    events.push_back(weight);
  }

  const Value& others = request["others"];
  const Numbers relative = others.present()
                               ? relative_hazards(others.numbers(std::ssize(strata)), mean)
                               : Numbers(strata.size(), 1);
  check_memory(16 * static_cast<double>(strata.size()) * static_cast<double>(times.size()),
               "The survival curves");
  Value::List curves;
  for (size_t row = 0; row < strata.size(); ++row) {
    Numbers curve(times.size(), kMissing);
    if (!std::isnan(strata[row])) {
      require(strata[row] >= 0 && strata[row] < static_cast<double>(follow_up.strata.size()),
              "a stratum that has rows");
      auto [tie, end] = follow_up.strata[static_cast<size_t>(strata[row])];
      double cumulative = 0;
      for (size_t k = 0; k < times.size(); ++k) {
        for (; tie < end && tie_times[tie] <= times[k]; ++tie) cumulative += jumps.at[tie].rise();
        curve[k] = std::exp(-cumulative * relative[row]);
      }
    }
    curves.emplace_back(std::move(curve));
  }
  return Value::record({{"time", times}, {"nEvent", events}, {"surv", curves}});
}

const Operation operation("loss.survivalCurves", survival);

}  // namespace
}  // namespace statboost
