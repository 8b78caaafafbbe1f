#include "boost/diagnosis.h"

#include <cmath>

#include "boost/screen.h"
#include "core/kernels.h"
#include "data/weights.h"

namespace statboost {

namespace {

constexpr double kSignificant = 2;  // standard errors
constexpr double kGross = 1;  // on a log scale
constexpr double kTolerance = 1e-3;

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

// What is left of the start's error, if that is significant and not small beside the effects.
double lasting_shift(const Outcome& outcome, Span gradient, Span weights, Line& line) {
  line.aim_at_constants(outcome.f, gradient);
  const double significance = line.significance(line.slope());
  // A nuisance parameter can bend so far to a wrong level that little slope is left to show it.
  const bool bends = !outcome.loss.state().empty();
  if (!(significance > (bends ? 0.01 : kSignificant))) return 0;
  const Numbers errors = outcome.best_constants(false);
  double along = 0, squares = 0;
  for (size_t k = 0; k < errors.size(); ++k) {
    const double mean = line.direction()[k * weights.size()];
    along += errors[k] * mean;
    squares += mean * mean;
  }
  if (!(along > 0)) return 0;
  const double left = line.search(along / squares, kTolerance);
  const double size = std::min(left, along / squares);
  double shift = size * std::sqrt(squares / static_cast<double>(errors.size()));
  if (!(significance * size / left > kSignificant)) {
    if (!bends || std::abs(errors[0]) < kGross) return 0;
    shift = std::min(std::abs(errors[0]), std::copysign(1.0, errors[0]) * outcome.best_constants(true)[0]);
    if (shift < kGross) return 0;
  }
  return shift > 0.2 * spread_of_effects(outcome, weights) ? shift : 0;
}

// The share of the best step that a step of length 1 is, if that is what holds the fit back.
double tiny_pace(const Outcome& outcome, Span gradient, double risk, Line& line) {
  constexpr double kUsualNu = 0.1, kUsualReach = 100 * kUsualNu;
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
  // A short run is judged by where one of the usual length would be.
  const double further = std::max(0.0, kUsualReach - outcome.nu * static_cast<double>(outcome.steps));
  const double missed = risk - line.risk_at(best);
  const double still_missed = missed * std::exp(-2 * pace * further);
  return still_missed > ordinary_rest * (outcome.fall + missed - still_missed) ? pace : 0;
}

}  // namespace

Value diagnose(const Outcome& outcome, const Context& context) {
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
  return Value::record({{"shift", shift > 0 ? Value(shift) : Value()},
                        {"pace", pace > 0 ? Value(pace) : Value()}});
}

}  // namespace statboost
