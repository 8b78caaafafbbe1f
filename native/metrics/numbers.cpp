// Metrics of predictions for a numeric target.

#include <cmath>

#include "core/operation.h"
#include "data/weights.h"
#include "metrics/rows.h"
#include "tweedie/deviance.h"

namespace statboost {
namespace {

struct Targets : JudgedRows {
  explicit Targets(const Value& request)
      : JudgedRows(request, std::ssize(request["y"].numbers())), y(read(request["y"])) {}
  const Numbers y;
};

double square(double value) { return value * value; }

Value errors(const Value& request, const Context&) {
  const Targets rows(request);
  const Numbers &y = rows.y, prediction = rows.read(request["prediction"]);
  const double squared = rows.mean([&](Index row) { return square(y[row] - prediction[row]); });
  const double absolute = rows.mean([&](Index row) { return std::abs(y[row] - prediction[row]); });
  double explained = kMissing;
  if (!is_constant(y)) {
    const double centre = weighted_mean(y, rows.weights);
    explained = 1 - squared / rows.mean([&](Index row) { return square(y[row] - centre); });
  }
  return Value::record({{"rmse", std::sqrt(squared)}, {"mae", absolute}, {"r2", explained}});
}

Value deviance(const Value& request, const Context&) {
  const Targets rows(request);
  const Tweedie tweedie(request["power"]);
  const Numbers prediction = rows.read(request["prediction"]);
  return rows.mean([&](Index row) {
    const double y = rows.y[row], mu = prediction[row];
    const bool possible = mu > 0 && (tweedie.power < 2 ? y >= 0 : y > 0);
    return possible || tweedie.power == 0 ? tweedie.deviance(y, mu) : kMissing;
  });
}

// The area between the Lorenz curve and the diagonal is proportional to the covariance of the
// target with the middle rank of its score.
double covariance_with_rank(Span scores, Span centred, const JudgedRows& rows) {
  double below = 0, sum = 0;
  for (const Tie& tie : ties_of(scores, centred, rows.weights)) {
    sum += tie.outcome * ((below + tie.weight / 2) / rows.weight - 0.5);
    below += tie.weight;
  }
  return sum;
}

Value gini(const Value& request, const Context&) {
  const Targets rows(request);
  const Numbers prediction = rows.read(request["prediction"]);
  if (is_constant(rows.y)) return kMissing;
  if (is_constant(prediction)) return 0.0;
  const double centre = weighted_mean(rows.y, rows.weights);
  Numbers centred = rows.y;
  for (double& value : centred) value -= centre;
  return covariance_with_rank(prediction, centred, rows) /
         covariance_with_rank(rows.y, centred, rows);
}

Value pinball(const Value& request, const Context& context) {
  const Targets rows(request);
  const Value::List& quantiles = request["quantiles"].list();
  Numbers losses;
  for (const double probability : request["probabilities"].numbers(std::ssize(quantiles))) {
    context.check();
    const Numbers quantile = rows.read(quantiles[losses.size()]);
    losses.push_back(rows.mean([&](Index row) {
      const double excess = rows.y[row] - quantile[row];
      return excess * (excess < 0 ? probability - 1 : probability);
    }));
  }
  return losses;
}

Value coverage(const Value& request, const Context&) {
  const Targets rows(request);
  const Numbers lower = rows.read(request["lower"]), upper = rows.read(request["upper"]);
  return rows.mean(
      [&](Index row) { return rows.y[row] >= lower[row] && rows.y[row] <= upper[row]; });
}

const Operation errors_operation("metrics.errors", errors);
const Operation deviance_operation("metrics.deviance", deviance);
const Operation gini_operation("metrics.gini", gini);
const Operation pinball_operation("metrics.pinball", pinball);
const Operation coverage_operation("metrics.coverage", coverage);

}  // namespace
}  // namespace statboost
