#include "boost/diagnosis.h"

#include <cmath>

#include "boost/screen.h"
#include "core/kernels.h"
#include "data/weights.h"

namespace statboost {

namespace {

constexpr double kSignificant = 2;  // standard errors
constexpr double kUsualNu = 0.1, kUsualSteps = 100;

// An early stop is judged by where a run of the usual length would be. This is the share of an
// error that the missing steps would leave at that pace.
double left_by_usual_run(const Outcome& outcome, double pace) {
  const double reach = outcome.nu * static_cast<double>(outcome.steps);
  return std::exp(-pace * std::max(0.0, kUsualNu * kUsualSteps - reach));
}

// The root mean square of what the steps have added, about each predictor's own mean.
double spread_of_effects(const Outcome& outcome, Span weights) {
  const Index rows = std::ssize(weights);
  double squares = 0;
  for (Index first = 0; first < std::ssize(outcome.f); first += rows) {
    const Numbers effects = as_numbers(as_vector(outcome.f.subspan(first, rows)) -
                                       as_vector(outcome.offset.subspan(first, rows)));
    squares += kernels().weighted_squares(effects.data(), weighted_mean(effects, weights),
                                          weights.data(), rows);
  }
  return std::sqrt(squares / total(outcome.competition.weights));
}

// What is left of the start's error along `line`, if that is significant.
double significant_shift(const Outcome& outcome, const Numbers& errors, Line& line) {
  const size_t rows = line.direction().size() / errors.size();
  double along = 0, squares = 0;
  for (size_t k = 0; k < errors.size(); ++k) {
    const double mean = line.direction()[k * rows];
    along += errors[k] * mean;
    squares += mean * mean;
  }
  if (!(along > 0)) return 0;
  const double left = line.search(along / squares, 1e-3);
  const double lasting = left_by_usual_run(outcome, 1 / (left * outcome.divisor));
  const double size = lasting * std::min(left, along / squares);
  if (!(line.significance(line.slope()) * size / left > kSignificant)) return 0;
  return size * std::sqrt(squares / static_cast<double>(errors.size()));
}

// A nuisance parameter can bend so far to a wrong level that no slope is left to show it. This is
// the part of a gross error on a log scale that the steps have not made up.
double hidden_shift(const Outcome& outcome, double error, Line& line) {
  if (std::abs(error) < 1) return 0;
  const double left = std::copysign(1.0, error) * outcome.best_constants(true)[0];
  const double pace = 1 / (line.search(1, 0.1) * outcome.divisor);
  const double shift = left_by_usual_run(outcome, pace) * std::min(std::abs(error), left);
  return shift > 1 ? shift : 0;
}

// What is left of the start's error, if that is not small beside the effects.
double lasting_shift(const Outcome& outcome, Span gradient, Span weights, Line& line) {
  line.aim_at_constants(outcome.f, gradient);
  const bool nuisance = !outcome.loss.state().empty();
  if (!(line.significance(line.slope()) > (nuisance ? 1e-4 : kSignificant))) return 0;
  const Numbers errors = outcome.best_constants(false);
  double shift = significant_shift(outcome, errors, line);
  if (nuisance) shift = std::max(shift, hidden_shift(outcome, errors[0], line));
  return shift > 0.2 * spread_of_effects(outcome, weights) ? shift : 0;
}

// The share of the best step that a step of length 1 is, if that is what holds the fit back.
double tiny_pace(const Outcome& outcome, Span gradient, double risk, Line& line) {
  // A logistic loss has a pace of 0.15 to 0.25 on any data, so more is tolerated there.
  const bool logistic = std::isfinite(outcome.loss.greatest_curvature());
  const double ordinary_pace = logistic ? 0.125 : 0.25, ordinary_rest = logistic ? 0.25 : 0.15;
  if (outcome.loss.squared_error_scale() > 0) return 0;
  if (Screen* screen = outcome.competition.screen()) screen->forget();
  const Step step = outcome.competition.select(gradient, 1);
  line.aim(outcome.competition.bound, step, outcome.f, gradient);
  if (!(line.significance(line.slope()) > kSignificant)) return 0;
  const double under_squares = line.slope() / line.squares();
  const double best = line.search(under_squares, 0.1);
  const double pace = under_squares / (best * outcome.divisor);
  if (!(pace * std::max(1.0, outcome.nu / kUsualNu) < ordinary_pace)) return 0;
  const double missed = risk - line.risk_at(best);
  const double still_missed = missed * left_by_usual_run(outcome, 2 * pace);
  return still_missed > ordinary_rest * (outcome.fall + missed - still_missed) ? pace : 0;
}

}  // namespace

Value diagnose(const Outcome& outcome, const Context& context) {
  // So few steps are an early stop, whatever their length.
  if (outcome.steps < 10) return {};
  // A risk without curvature has no best step to fall short of.
  if (outcome.loss.greatest_curvature() == 0) return {};
  const Span entries = outcome.competition.weights;
  const Span weights = entries.first(entries.size() / outcome.loss.predictors());
  Numbers gradient(entries.size());
  const double risk =
      outcome.loss.evaluate(outcome.f, {weights, {}}, gradient.data(), context).fitting;
  for (size_t entry = 0; entry < gradient.size(); ++entry) {
    if (entries[entry] == 0) gradient[entry] = 0;
  }
  Line line(outcome.loss, entries, context);
  const double shift = lasting_shift(outcome, gradient, weights, line);
  const double pace = tiny_pace(outcome, gradient, risk, line);
  if (shift == 0 && pace == 0) return {};
  return Value::record(
      {{"shift", shift > 0 ? Value(shift) : Value()}, {"pace", pace > 0 ? Value(pace) : Value()}});
}

}  // namespace statboost
