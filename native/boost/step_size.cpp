#include <cmath>
#include <numbers>

#include "boost/descent.h"
#include "core/parallel.h"
#include "core/root.h"

namespace statboost {
namespace {

// Each step is nu times the one that minimises the training risk along the best fit.
class LineSearch final : public Descent {
 public:
  LineSearch(const Value&, const Fit& fit)
      : Descent(fit), direction_(f_.size()), trial_(f_.size()), trial_gradient_(f_.size()) {}

 private:
  static constexpr double kLongest = 100;

  Step next_step(Path& path) override {
    const Step unit = fit_.competition.select(gradient_, 1);
    std::ranges::fill(direction_, 0.0);
    add(unit, direction_);
    const double size = best_size(path.step_sizes.empty() ? 1 : path.step_sizes.back());
    path.step_sizes.push_back(size);
    const Terms& terms = fit_.bound().terms;
    if (terms[terms.place(unit.learner).term].basis()) return scaled(unit, fit_.nu * size);
    // Only its learner knows which of a tree's parameters scale.
    return fit_.competition.select(gradient_, fit_.nu * size);
  }

  double along_direction(const Numbers& values) const {
    const Span weights = fit_.competition.weights;
    return sum_blocks(fit_.context, std::ssize(values), 3, [&](Range rows) {
      double sum = 0;
      for (Index row = rows.begin; row < rows.end; ++row) {
        if (weights[row] > 0) sum += weights[row] * direction_[row] * values[row];
      }
      return sum;
    });
  }

  // The root of the risk's slope, which unlike its minimum can be found to full precision.
  double best_size(double guess) {
    const double first_slope = along_direction(gradient_);
    if (!(first_slope > 0)) return 0;
    if (fit_.loss.squared_error_scale() > 0)
      return std::min(kLongest, first_slope / along_direction(direction_));
    const auto slope = [&](double size) {
      fit_.context.check();
      for (size_t row = 0; row < f_.size(); ++row) trial_[row] = f_[row] + size * direction_[row];
      fit_.loss.evaluate(trial_, fit_.weights, trial_gradient_.data(), fit_.context);
      const double share = along_direction(trial_gradient_) / first_slope;
      // An overflow means that the step is far too long.
      if (!std::isfinite(share)) return -1e10;
      return std::abs(share) < 1e-12 ? 0 : share;
    };
    return falling_root(slope, guess, std::max(0.05, guess / 4), 0, kLongest);
  }

  Numbers direction_, trial_, trial_gradient_;
};

// The step size falls along half a cosine, again and again, and then stays at its least.
class Annealing final : public Descent {
 public:
  Annealing(const Value& description, const Fit& fit)
      : Descent(fit),
        least_(description["least"].number()),
        most_(description["most"].number()),
        period_(description["period"].integer(1)),
        iterations_(description["iterations"].integer()) {}

 private:
  Step next_step(Path& path) override {
    const Index m = path.iterations() + 1;
    const double phase = static_cast<double>(m % period_ + 1) / static_cast<double>(period_);
    const double height = m <= iterations_ ? (1 + std::cos(std::numbers::pi * phase)) / 2 : 0;
    path.step_sizes.push_back(least_ + (most_ - least_) * height);
    return fit_.competition.select(gradient_, fit_.nu * path.step_sizes.back());
  }

  double least_, most_;
  Index period_, iterations_;
};

template <class Kind>
std::unique_ptr<Optimizer> construct(const Value& description, const Fit& fit) {
  return std::make_unique<Kind>(description, fit);
}

const OptimizerKind search_kind("lineSearch", construct<LineSearch>);
const OptimizerKind annealing_kind("annealing", construct<Annealing>);

}  // namespace
}  // namespace statboost
