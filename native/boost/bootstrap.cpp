#include "boost/problem.h"
#include "core/memory.h"
#include "core/operation.h"
#include "core/seed.h"
#include "data/weights.h"
#include "resample/draw.h"
#include "resample/resampler.h"

namespace statboost {
namespace {

// The iteration with the least held-out risk over bootstrap samples drawn from `weights`.
Index best_iteration(const Problem& problem, Span weights, Index samples, Random& seeds,
                     const Context& context) {
  Numbers sums;
  std::string failure = "no bootstrap sample holds out a row.";
  for (Index sample = 0; sample < samples; ++sample) {
    const Numbers fold = bootstrap_weights(weights, Random(seeds.next(), 0));
    const Numbers held_out = held_out_weights(weights, fold);
    const double size = total(held_out);
    if (size == 0) continue;
    try {
      const Numbers risk = problem.solve({fold, held_out}, {}, context).path.held_out_risk;
      sums.resize(sums.empty() ? risk.size() : std::min(sums.size(), risk.size()));
      for (size_t m = 0; m < sums.size(); ++m) sums[m] += risk[m] / size;
    } catch (const Error& error) {
      failure = error.what();
    }
  }
  if (sums.empty()) fail("FOLDS_FAILED", "Its stopping point could not be found: ", failure);
  return std::ranges::min_element(sums) - sums.begin();
}

// Each refit draws its own samples, so that a thousand of them need neither the memory for their
// weights nor more than one trip to an executor.
Value bootstrap(const Value& request, const Context& context) {
  const Problem problem(request, context);
  const std::uint64_t seed = read_seed(request["seed"]);
  const Index inner_folds = request["innerFolds"].integer();
  std::atomic<Index> stored{0};
  Value refits = run_folds(request["folds"], context, [&](const Value& fold, const Context& quiet) {
    Random seeds(seed, fold["stream"].integer());
    const Numbers weights = fold["weights"].present()
                                ? rescale_weights(fold["weights"].numbers(problem.response.rows()))
                                : bootstrap_weights(problem.weights, Random(seeds.next(), 0));
    check_memory(24 * static_cast<double>(stored), "The paths of the refits");
    Problem::Solution solution = problem.solve({weights, {}}, {}, quiet);
    if (inner_folds > 0) {
      const Index best = best_iteration(problem, weights, inner_folds, seeds, quiet);
      solution.path.cut(std::min(best, solution.path.iterations()));
    }
    for (const Step& step : solution.path.steps) stored += std::ssize(step.parameters);
    return solution.write(true);
  });
  // Running out of room is no failure of single folds.
  check_memory(24 * static_cast<double>(stored), "The paths of the refits");
  return refits;
}

const Operation operation("boost.bootstrap", bootstrap);

}  // namespace
}  // namespace statboost
