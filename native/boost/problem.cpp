#include "boost/problem.h"

#include <utility>

#include "boost/diagnosis.h"
#include "boost/loggers.h"
#include "core/operation.h"
#include "data/weights.h"
#include "resample/resampler.h"

namespace statboost {

namespace {

void refuse_unreachable_df(const Competition& competition) {
  const BoundTerms& bound = competition.bound;
  for (Index term = 0; term < bound.terms.size(); ++term) {
    const Value& df = bound.descriptions.list()[term]["df"];
    if (!df.present()) continue;
    const double rank = competition.learner(term).describe()["rank"].number();
    if (df.number() <= rank) continue;
    fail("BAD_OPTION", bound.terms.name(term), ": df = ", df.number(),
         " cannot be reached, as its design has only ", rank, " independent columns.");
  }
}

// Momentum until the validation risk levels off; then back to before it did, and on without.
template <class Run>
void run_hybrid(const Value& description, const Stopping& stopping, Path& path, Run run) {
  const Value accelerated = description.with("kind", "momentum");
  if (std::ssize(path.momentum) == path.iterations()) {
    const Stopping levelled = read_stopping(description.with("kind", "plateau"));
    run(accelerated, [&](const Path& so_far) { return levelled(so_far) || stopping(so_far); });
    if (!levelled(path)) return;
    path.cut(std::max<Index>(0, path.iterations() - description["patience"].integer(1) - 1));
  }
  run(accelerated.with("iterations", std::ssize(path.momentum)), stopping);
}

}  // namespace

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
  const StepRule rule = read_step_rule(request["stepRule"]);
  const bool scaled = rule == StepRule::scaled, by_row = given.type() == Value::Type::numbers;
  double constant = by_row ? kMissing : given.number_or(0);
  if (!given.present() && !scaled) constant = loss->offset(weights.fitting, context);
  Numbers offset = offset_of_entries(constant);
  if (scaled) {
    path.start = loss->start_scaled(offset, weights.fitting, context);
    path.add_start(offset);
    if (!by_row && path.start.size() == 1) constant += std::exchange(path.start, {})[0];
  }
  path.check(bound.terms);
  if (path.started()) {
    require(path.states.back().size() == loss->state().size() &&
                path.held_out_risk.empty() == weights.held_out.empty(),
            "a path of this family and kind of risk");
  }
  const Numbers repeated = loss->predictors() > 1 ? weights_of_entries(weights.fitting) : Numbers();
  Competition competition(bound, repeated.empty() ? weights.fitting : repeated, context);
  const Fit fit{competition, *loss, weights, offset, request["nu"].number(), rule, context};
  if (request["strictDf"].boolean_or(false)) refuse_unreachable_df(competition);
  const auto run = [&](const Value& description, const Stopping& stopping) {
    auto optimizer = OptimizerKind::find(description["kind"].text())(description, fit);
    run_loop(*with_loggers(std::move(optimizer), request, fit, constant), stopping,
             request["mstop"].integer(), path, context);
  };
  const Value& description = request["optimizer"];
  const Stopping stopping = read_stopping(request["stopping"]);
  if (description["kind"].text() == "hybrid") {
    run_hybrid(description, stopping, path, run);
  } else {
    run(description, stopping);
  }
  Value doubt =
      request["diagnose"].boolean_or(false) && !scaled ? diagnose_end(fit, path) : Value();
  return {constant, std::move(path), competition.describe(), std::move(doubt)};
}

Value Problem::diagnose_end(const Fit& fit, const Path& path) const {
  const bool exact_start = fit.loss.squared_error_scale() > 0 && !request["offset"].present();
  if (exact_start || fit.nu == 0) return {};
  Numbers f(fit.offset.begin(), fit.offset.end());
  for (const Step& step : bound.terms.merged(path.summands())) {
    bound.accumulate(step, f.data(), fit.context);
  }
  fit.loss.restore(path.states.back());
  const double lengthened = path.step_sizes.empty() ? 1 : std::max(1.0, path.step_sizes.back());
  const auto best_constants = [&](bool at_end) {
    return make_loss(request["family"], response)
        ->start_scaled(at_end ? f : fit.offset, fit.weights.fitting, fit.context);
  };
  return diagnose({fit.competition, fit.loss, fit.offset, f, 1 / lengthened, fit.nu,
                   path.iterations(), path.risk[0] - path.risk.back(), best_constants},
                  fit.context);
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
  return solution.write(true)
      .with("terms", problem.bound.descriptions)
      .with("doubt", solution.doubt);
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
