#include <cmath>
#include <numeric>

#include "core/memory.h"
#include "core/operation.h"
#include "core/sizes.h"
#include "data/weights.h"
#include "distributional/joint_fit.h"
#include "resample/resampler.h"

namespace statboost::lss {
namespace {

void boost(JointFit& fit, Path& path, const Context& context) {
  const Value& request = fit.problem.request;
  run_loop(*make_joint_optimizer(request["method"], fit), read_stopping(request["stopping"]),
           request["mstop"].integer(), path, context);
}

Value baseline_if_wanted(const JointFit& fit) {
  return fit.problem.request["baseline"].boolean_or(false) ? Value(fit.baseline()) : Value();
}

Value fit(const Value& request, const Context& context) {
  const JointProblem problem(request, context);
  const Value& held_out = request["oobWeights"];
  JointFit fit(
      problem,
      {problem.weights, held_out.present() ? held_out.numbers(problem.response.rows()) : Span()},
      context);
  Path path = request["path"].present() ? Path::read(request["path"]) : Path();
  boost(fit, path, context);
  Value::List terms;
  for (const auto& bound : problem.bound) terms.push_back(bound->descriptions);
  return Value::record({{"offsets", fit.offsets},
                        {"baseline", baseline_if_wanted(fit)},
                        {"path", path.write()},
                        {"terms", terms},
                        {"smoothing", fit.smoothing()},
                        {"doubts", fit.doubts(path)},
                        {"fellBack", fit.stabilisation.fell_back()}});
}

// Each fold is a vector of weights on the shared designs. `judge` makes its result of its fit.
Value for_folds(const JointProblem& problem, bool with_held_out, const Context& context,
                const std::function<Value(JointFit&, const Context&)>& judge) {
  return run_folds(problem.request["folds"], context, [&](const Value& fold, const Context& quiet) {
    const Span given = fold.numbers(problem.response.rows());
    const Numbers fitting = rescale_weights(given);
    const Numbers held_out = with_held_out ? held_out_weights(problem.weights, given) : Numbers();
    JointFit fit(problem, {fitting, held_out}, quiet);
    return judge(fit, quiet).with("heldOutWeight", total(held_out));
  });
}

Value refit(const Value& request, const Context& context) {
  const JointProblem problem(request, context);
  const bool keep_steps = request["keepSteps"].present() && request["keepSteps"].boolean();
  return for_folds(problem, request["heldOut"].boolean(), context,
                   [&](JointFit& fit, const Context& quiet) {
                     Path path;
                     boost(fit, path, quiet);
                     return Value::record({{"path", path.write(keep_steps)},
                                           {"offsets", fit.offsets},
                                           {"baseline", baseline_if_wanted(fit)}});
                   });
}

using Grid = std::vector<std::vector<Index>>;

// The cyclic fits of all these grid points have come to the present state. They go on together,
// and where some part from the rest, which takes a parameter that they have finished, those are
// followed first. So every update is made once, and at most one state a parameter is kept.
void walk(JointFit& fit, const Grid& grid, std::vector<Index> points, Numbers& risks,
          const Context& context) {
  while (!points.empty()) {
    context.check();
    const std::vector<Index>& updates = fit.state.updates;
    std::vector<Index> most(updates.size());
    for (Index point : points) {
      for (size_t k = 0; k < most.size(); ++k) most[k] = std::max(most[k], grid[point][k]);
    }
    const Index parameter = next_in_cycle(updates, most);
    if (parameter < 0) {
      const Risks reached = fit.state.risks;
      if (!std::isfinite(reached.fitting) || std::isnan(reached.held_out)) throw Diverged{};
      for (Index point : points) risks[point] = reached.held_out;
      return;
    }
    const auto parting = std::ranges::partition(
        points, [&](Index point) { return grid[point][parameter] > updates[parameter]; });
    if (!parting.empty()) {
      JointFit::State fork = fit.state;
      walk(fit, grid, {parting.begin(), parting.end()}, risks, context);
      fit.state = std::move(fork);
      points.erase(parting.begin(), parting.end());
    }
    fit.apply(fit.propose(parameter));
  }
}

Value grid_risk(const Value& request, const Context& context) {
  const JointProblem problem(request, context);
  const std::vector<Index> counts = request["grid"].integers(0, kLargestIndex);
  const Index size = problem.parameters();
  require(std::ssize(counts) % size == 0, "a count for each parameter");
  Grid grid;
  for (auto first = counts.begin(); first != counts.end(); first += size)
    grid.emplace_back(first, first + size);
  check_memory(24 * product_of(grid.size(), request["folds"].list().size()),
               "The risks of the grid");
  std::vector<Index> points(grid.size());
  std::iota(points.begin(), points.end(), 0);
  return for_folds(problem, true, context, [&](JointFit& fit, const Context& quiet) {
    Numbers risks(grid.size());
    try {
      walk(fit, grid, points, risks, quiet);
    } catch (const Diverged&) {
      fail("DIVERGED",
           "The fit diverged. Use a smaller step length (nu), or set stepRule: \"scaled\".");
    }
    return Value::record({{"risk", std::move(risks)}});
  });
}

const Operation fit_operation("lss.fit", fit);
const Operation refit_operation("lss.refit", refit);
const Operation grid_operation("lss.gridRisk", grid_risk);

}  // namespace
}  // namespace statboost::lss
