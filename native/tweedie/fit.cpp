#include "core/operation.h"
#include "resample/resampler.h"
#include "tweedie/booster.h"

namespace statboost {
namespace {

// Boosts on the first `rows` rows, of which those that are held out validate.
template <class HeldOut>
Value boost(const TweedieProblem& problem, Index rows, HeldOut held_out, Index stream,
            const Context& context) {
  std::vector<Row> training, validation;
  for (Row row = 0; row < rows; ++row) (held_out(row) ? validation : training).push_back(row);
  return TweedieBooster(problem, std::move(training), std::move(validation), stream, context).run();
}

Value fit(const Value& request, const Context& context) {
  const TweedieProblem problem(request, context);
  const auto held_out = [&](Row row) { return row >= problem.bins.rows; };
  return boost(problem, std::ssize(problem.y), held_out, 0, context);
}

Value refit(const Value& request, const Context& context) {
  const TweedieProblem problem(request, context);
  const Span fold_of = request["foldOf"].numbers(problem.bins.rows);
  return run_folds(request["folds"], context, [&](const Value& fold, const Context& quiet) {
    const Index number = fold["number"].integer();
    const auto held_out = [&](Row row) { return fold_of[row] == static_cast<double>(number); };
    return boost(problem, problem.bins.rows, held_out, number + 1, quiet);
  });
}

const Operation fit_operation("bt.fit", fit);
const Operation refit_operation("bt.refit", refit);

}  // namespace
}  // namespace statboost
