#include <cmath>
#include <numbers>

#include "boost/descent.h"

namespace statboost {
namespace {

// Each step is nu times the one that minimises the training risk along the best fit, so no step
// rule has anything to add.
class LineSearch final : public Descent {
 public:
  LineSearch(const Value&, const Fit& fit) : Descent(fit, StepRule::fixed) {}

 private:
  Proposal propose(Path& path) override {
    Proposal proposal = select(1);
    control_.line.aim(fit_.bound(), proposal.step, f_, gradient_);
    const double last = path.step_sizes.empty() ? 0 : path.step_sizes.back();
    // R's limit, which depends on the unit of the response.
    const double longest = fit_.rule == StepRule::scaled ? kInfinity : 100;
    path.step_sizes.push_back(control_.line.search(last > 1e-50 ? last : 1, 1e-12, longest));
    proposal.length = fit_.nu * path.step_sizes.back();
    fit_.bound().terms.scale(proposal.step, proposal.length);
    return proposal;
  }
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
  Proposal propose(Path& path) override {
    const Index m = path.iterations() + 1;
    const double phase = static_cast<double>(m % period_ + 1) / static_cast<double>(period_);
    const double height = m <= iterations_ ? (1 + std::cos(std::numbers::pi * phase)) / 2 : 0;
    path.step_sizes.push_back(least_ + (most_ - least_) * height);
    return select(fit_.nu * path.step_sizes.back());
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
