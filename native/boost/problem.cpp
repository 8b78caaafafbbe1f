#include "boost/problem.h"

#include "core/operation.h"
#include "data/weights.h"
#include "resample/resampler.h"

namespace statboost {

Problem::Problem(const Value& request, const Context& context)
    : request(request),
      frame(request["columns"]),
      response(Response::read(request["response"])),
      weights(request["weights"].numbers(response.rows())),
      bound(request["terms"], frame,
            response.rows() * make_loss(request["family"], response)->predictors(), context) {
  require(bound.rows > 0, "rows to fit");
}

Numbers Problem::weights_of_entries(Span observed) const {
  Numbers entries;
  while (std::ssize(entries) < bound.rows)
    entries.insert(entries.end(), observed.begin(), observed.end());
  return entries;
}

Numbers Problem::offset_of_entries(double constant) const {
  const Value& given = request["offset"];
  if (given.type() != Value::Type::numbers) return Numbers(bound.rows, given.number_or(constant));
  const Span values = given.numbers(bound.rows);
  return {values.begin(), values.end()};
}

Problem::Solution Problem::solve(const Weights& weights, Path path, const Context& context) const {
  const auto loss = make_loss(request["family"], response);
  const Value& given = request["offset"];
  double constant = kMissing;
  if (given.type() != Value::Type::numbers) {
    constant = given.present() ? given.number() : loss->offset(weights.fitting, context);
  }
  for (const Step& step : path.steps) bound.terms.check(step);
  if (path.started()) {
    require(path.states.back().size() == loss->state().size() &&
                path.held_out_risk.empty() == weights.held_out.empty(),
            "a path of this family and kind of risk");
  }
  const Numbers offset = offset_of_entries(constant);
  const Numbers entry_weights = weights_of_entries(weights.fitting);
  Competition competition(bound, entry_weights, context);
  const Fit fit{competition, *loss, weights, offset, request["nu"].number(), context};
  const Value& description = request["optimizer"];
  const auto optimizer = OptimizerKind::find(description["kind"].text())(description, fit);
  run_loop(*optimizer, read_stopping(request["stopping"]), request["mstop"].integer(), path,
           context);
  return {constant, std::move(path), competition.describe()};
}

Value Problem::Solution::write(bool with_parameters) const {
  return Value::record({{"offset", std::isnan(offset) ? Value() : Value(offset)},
                        {"path", path.write(with_parameters)},
                        {"smoothing", with_parameters ? smoothing : Value::List()}});
}

namespace {

Value fit(const Value& request, const Context& context) {
  const Problem problem(request, context);
  Weights weights{problem.weights, {}};
  if (request["oobWeights"].present()) {
    weights.held_out = request["oobWeights"].numbers(problem.response.rows());
  }
  Path earlier = request["path"].present() ? Path::read(request["path"]) : Path();
  const Problem::Solution solution = problem.solve(weights, std::move(earlier), context);
  return solution.write(true).with("terms", problem.bound.descriptions);
}

// Each fold is a vector of weights on the one shared design.
Value refit(const Value& request, const Context& context) {
  const Problem problem(request, context);
  const bool with_parameters = request["keepSteps"].boolean();
  const bool with_held_out = request["heldOut"].boolean();
  return run_folds(request["folds"], context, [&](const Value& fold, const Context& quiet) {
    const Span given = fold.numbers(problem.response.rows());
    const Numbers fitting = rescale_weights(given);
    const Numbers held_out = with_held_out ? held_out_weights(problem.weights, given) : Numbers();
    return problem.solve({fitting, held_out}, {}, quiet)
        .write(with_parameters)
        .with("heldOutWeight", total(held_out));
  });
}

const Operation fit_operation("boost.fit", fit);
const Operation refit_operation("boost.refit", refit);

}  // namespace

}  // namespace statboost
