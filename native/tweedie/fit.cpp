#include "core/operation.h"
#include "data/weights.h"
#include "resample/resampler.h"
#include "tweedie/booster.h"

namespace statboost {
namespace {

Value fit(const Value& request, const Context& context) {
  const TweedieProblem problem(request, context);
  std::vector<Row> training, validation;
  for (Row row = 0; row < std::ssize(problem.y); ++row)
    (row < problem.bins.rows ? training : validation).push_back(row);
  return TweedieBooster(problem, std::move(training), std::move(validation), 0, context).run();
}

// A fold's own `weights`, or else 0 on the rows that have its number and 1 on the rest.
Numbers weights_of(const Value& fold, const TweedieProblem& problem) {
  const bool numbered = !fold["weights"].present();
  const Span given =
      (numbered ? problem.request["foldOf"] : fold["weights"]).numbers(problem.bins.rows);
  Numbers weights(given.begin(), given.end());
  const double number = fold["number"].number();
  if (numbered)
    std::ranges::transform(given, weights.begin(), [&](double own) { return own != number; });
  return weights;
}

Value refit(const Value& request, const Context& context) {
  const TweedieProblem problem(request, context);
  return run_folds(request["folds"], context, [&](const Value& fold, const Context& quiet) {
    std::vector<Row> training, validation;
    {
      const Numbers weights = weights_of(fold, problem);
      const Numbers held_out = held_out_weights(problem.weights.first(weights.size()), weights);
      for (Row row = 0; row < problem.bins.rows; ++row) {
        if (weights[row] > 0) training.push_back(row);
        if (held_out[row] > 0) validation.push_back(row);
      }
    }
    if (training.empty()) fail("BAD_OPTION", "It holds out every row.");
    if (validation.empty()) fail("BAD_OPTION", "It holds out no row.");
    const Index stream = fold["number"].integer() + 1;
    return TweedieBooster(problem, std::move(training), std::move(validation), stream, quiet).run();
  });
}

const Operation fit_operation("bt.fit", fit);
const Operation refit_operation("bt.refit", refit);

}  // namespace
}  // namespace statboost
