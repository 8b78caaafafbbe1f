#include "boost/step_rule.h"

#include <cmath>

namespace statboost {

namespace {

// Steps of twice the best one swing for ever, and those of nearly that for very long.
constexpr double kLongestSound = 1.9;
// A scaled step takes only a share of the best one, so that need not be found closely.
constexpr double kRough = 0.6, kFine = 1e-10;

// Whether the risk has fallen by so little of what the slope promised that a closer look is due.
bool disappoints(double before, double after, double promise) {
  const double shortfall = after - before + promise / 4;
  return !(shortfall <= 1e-12 * std::abs(before));
}

}  // namespace

StepRule read_step_rule(const Value& name) {
  if (!name.present() || name.text() == "guarded") return StepRule::guarded;
  require(name.text() == "fixed" || name.text() == "scaled", "a known step rule");
  return name.text() == "fixed" ? StepRule::fixed : StepRule::scaled;
}

// Undoing more of the penalty would overshoot in the directions that it leaves free.
double within_penalty(double multiple) { return std::min(1.0, 10 / multiple); }

double StepControl::settle(Proposal& proposal, const Position& position, const Attempt& attempt) {
  auto& [step, length, gain] = proposal;
  const bool scaled = rule_ == StepRule::scaled;
  double scale = 1, promise = length * gain;
  const auto aim = [&] { line.aim(bound_, step, position.f, position.gradient); };
  const auto multiply = [&](double factor) {
    bound_.terms.scale(step, factor);
    scale *= factor;
  };
  bool safe = rule_ == StepRule::fixed || length * greatest_curvature_ <= kLongestSound;
  // With a nuisance a try costs an evaluation of its own, which the curvature can often spare: on a
  // log scale it changes by less than e^0.5 over such a move.
  const auto clearly_short = [&](double size, double best) {
    return nuisance_ && size <= best && size * line.largest() < 0.5;
  };
  if (!scaled && !safe && nuisance_) {
    aim();
    safe = clearly_short(1, line.newton());
  }
  if (scaled) {
    aim();
    double best = line.newton();
    safe = !(best > 0) || line.loss.squared_error_scale() > 0 || greatest_curvature_ == 0 ||
           clearly_short(length * best, best);
    if (std::isnan(best)) {
      // The first search is exact, so that the unit of the response leaves no trace in later ones.
      const bool first = position.last_scale == 0;
      best = line.search((first ? 1 : position.last_scale) / length, first ? kFine : kRough);
    }
    multiply(best > 0 ? length * best * within_penalty(length * line.slope() / line.squares()) : 0);
    promise = scale * line.slope();
  }
  const double risk = attempt(step, scale, safe);
  if (safe || !disappoints(position.risk, risk, promise)) return scale;
  aim();
  if (!overshoots(position.risk, risk)) return scale;
  const double guess = !scaled && position.last_scale > 0 ? position.last_scale : 1;
  const double best = line.search(std::min(0.5, guess), kFine, 1);
  multiply(scaled ? std::min(1.0, length) * best : best);
  attempt(step, scale, true);
  return scale;
}

bool StepControl::overshoots(double before, double after) {
  if (line.slope() == 0) return false;
  // Far out the slope may fade or turn again, so a clear rise needs no other evidence.
  line.ceiling = before + 0.02 * std::abs(before);
  if (!(after <= line.ceiling)) return true;
  const double share = line.share_at(1);
  if (share >= 0 || (!line.loss.smooth() && line.significance(share * line.slope()) < 2))
    return false;
  return share < 1 - kLongestSound || after > before || line.share_at(1 / kLongestSound) < 0;
}

}  // namespace statboost
