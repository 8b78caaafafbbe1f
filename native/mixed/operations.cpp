#include <cmath>
#include <numbers>
#include <utility>

#include "boost/problem.h"
#include "core/operation.h"
#include "data/weights.h"
#include "mixed/criterion.h"
#include "resample/resampler.h"

namespace statboost::mixed {
namespace {

// The negative binomial's shape in the model without covariates, by golden section on its
// logarithm.
Value estimate_theta(const Value& request, const Context& context) {
  const Value& family = request["family"];
  const Response response = Response::read(request["response"]);
  const RandomDesign design(family, response);
  const std::vector<Clusters> terms =
      group_rows(design, request["weights"].numbers(response.rows()));
  const Numbers zeros(response.rows());
  const Span offset =
      request["offset"].present() ? request["offset"].numbers(response.rows()) : zeros;
  Numbers guess;
  const auto profile = [&](double log_theta) {
    const Distribution distribution(family.with("theta", std::exp(log_theta)));
    const auto criterion = make_criterion(terms, design.fixed_intercept, distribution, context);
    criterion->set_offset(offset, context);
    const Minimum minimum = minimise(*criterion, terms, guess, context);
    guess = minimum.parameters;
    return minimum.value;
  };
  constexpr double kShare = std::numbers::phi - 1;
  // `best` lies between the ends, nearer to `near`.
  double near = std::log(1e-3), far = std::log(1e6), best = far + kShare * (near - far);
  double least = profile(best);
  while (std::abs(far - near) > 1e-5) {
    const double trial = near + kShare * (far - near);
    const double value = profile(trial);
    if (value < least) {
      near = std::exchange(best, trial);
      least = value;
    } else {
      far = std::exchange(near, trial);
    }
  }
  return std::exp(best);
}

// Each fold brings terms built on its own rows; the others stay in the design with the weight 0.
Value cross_validate(const Value& request, const Context& context) {
  const Value shared = request.with("family", request["family"].with("scoresFolds", true));
  return run_folds(request["folds"], context, [&](const Value& fold, const Context& quiet) {
    const Value own = shared.with("terms", fold["terms"]);
    const Problem problem(own, quiet);
    const Span given = fold["weights"].numbers(problem.response.rows());
    const Numbers fitting = rescale_weights(given);
    const Numbers held_out = held_out_weights(problem.weights, given);
    if (total(held_out) == 0) fail("BAD_OPTION", "It holds out no row of positive weight.");
    const Problem::Solution solution = problem.solve({fitting, held_out}, {}, quiet);
    return Value::record({{"risk", solution.path.held_out_risk}});
  });
}

// f plus the random effects. A new cluster has none, and a missing one makes the sum missing.
Value add_effects(const Value& request, const Context&) {
  const Response rows = Response::read(request);
  const Span cluster = rows.column(1);
  const Span effects = request["effects"].numbers();
  const bool with_intercept = request["randomIntercept"].boolean();
  const Index q = std::ssize(rows.columns) - 2 + with_intercept;
  Numbers result(rows.columns[0].begin(), rows.columns[0].end());
  for (Index row = 0; row < rows.rows(); ++row) {
    if (std::isnan(cluster[row])) result[row] = kMissing;
    if (!(cluster[row] >= 0)) continue;
    require((cluster[row] + 1) * static_cast<double>(q) <= static_cast<double>(effects.size()),
            "effects for every cluster");
    Index next = static_cast<Index>(cluster[row]) * q;
    double sum = with_intercept ? effects[next++] : 0;
    for (size_t k = 2; k < rows.columns.size(); ++k) sum += effects[next++] * rows.columns[k][row];
    result[row] += sum;
  }
  return result;
}

const Operation theta_operation("mixed.theta", estimate_theta);
const Operation folds_operation("mixed.crossValidate", cross_validate);
const Operation effects_operation("mixed.addEffects", add_effects);

}  // namespace
}  // namespace statboost::mixed
