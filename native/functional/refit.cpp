#include "boost/problem.h"
#include "core/operation.h"
#include "functional/offset.h"
#include "resample/resampler.h"

namespace statboost {
namespace {

Numbers offset_of_rows(const Value& curve, const Value& rows) {
  return offset_at(curve, rows["times"].numbers(), rows["copies"].integer());
}

// The risk of curves that the fit has not seen, at each iteration of `grid`.
Numbers held_out_risk(const Problem& problem, const Problem::Solution& solution, const Value& curve,
                      const Value& held_out, const Value& grid, const Context& context) {
  const Frame frame(held_out["columns"]);
  const Response response = Response::read(held_out["response"]);
  const Weights weights{held_out["weights"].numbers(response.rows()), {}};
  const BoundTerms bound(problem.bound.descriptions, frame, response.rows(), context);
  const auto loss = make_loss(problem.request["family"], response);
  Numbers f =
      curve.present() ? offset_of_rows(curve, held_out) : Numbers(bound.rows, solution.offset);
  require(std::ssize(f) == bound.rows && loss->predictors() == 1, "one predictor for each point");

  const Path& path = solution.path;
  path.add_start(f);
  const std::vector<Index> iterations = grid.integers(0, path.iterations());
  std::vector<bool> wanted(path.iterations() + 1);
  for (Index iteration : iterations) wanted[iteration] = true;
  Numbers risks(wanted.size()), gradient(f.size()), result;
  for (Index iteration = 0; iteration <= path.iterations(); ++iteration) {
    context.check();
    if (iteration > 0) bound.accumulate(path.steps[iteration - 1], f.data(), context);
    if (!wanted[iteration]) continue;
    loss->restore(path.states[iteration]);
    risks[iteration] = loss->evaluate(f, weights, gradient.data(), context).fitting;
    if (!std::isfinite(risks[iteration])) {
      fail("DIVERGED", "The held-out risk is not finite in iteration ", iteration, ".");
    }
  }
  for (Index iteration : iterations) result.push_back(risks[iteration]);
  return result;
}

// Each fold is a whole problem of its own: CurveFold in lib/models/fdboost/operations.ts.
Value refit(const Value& request, const Context& context) {
  const bool with_parameters = request["keepSteps"].boolean();
  return run_folds(request["folds"], context, [&](const Value& fold, const Context& quiet) {
    const Value curve =
        fold["smooth"].present() ? smooth_offset(fold["smooth"], quiet) : fold["curve"];
    Value description = fold["problem"];
    if (curve.present()) description = description.with("offset", offset_of_rows(curve, fold));
    const Problem problem(description, quiet);
    const Problem::Solution solution = problem.solve({problem.weights, {}}, {}, quiet);
    const Value result =
        solution.write(with_parameters)
            .with("terms", with_parameters ? problem.bound.descriptions : Value::List())
            .with("curve", curve);
    if (!fold["heldOut"].present()) return result;
    return result.with(
        "risk", held_out_risk(problem, solution, curve, fold["heldOut"], request["grid"], quiet));
  });
}

const Operation operation("functional.refit", refit);

}  // namespace
}  // namespace statboost
