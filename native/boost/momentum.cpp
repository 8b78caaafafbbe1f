#include "boost/descent.h"

namespace statboost {
namespace {

// Accelerated component-wise boosting (Schalk, Bischl and Rügamer 2022), then plain descent.
class Momentum final : public Descent {
 public:
  Momentum(const Value& description, const Fit& fit)
      : Descent(fit),
        momentum_(description["momentum"].number()),
        iterations_(description["iterations"].present() ? description["iterations"].integer()
                                                        : kLargestIndex),
        h_(f_),
        corrected_(f_.size()) {}

 private:
  Proposal propose(Path& path) override {
    const Index m = path.iterations();
    if (m < iterations_) {
      require(std::ssize(path.momentum) == m, "momentum in every iteration so far");
      look_ahead(m);
    }
    return Descent::propose(path);
  }

  void finish(Path& path, Index m) override {
    if (m >= iterations_) return;
    path.momentum.push_back(fit_.competition.select(corrected_, length(path, m)));
    move_h(path, m);
  }

  void catch_up(const Path& path, Index m) override {
    if (!path.has_momentum(m)) return;
    if (path.iterations() >= iterations_) {
      // The corrected gradient is needed no more.
      History::blend(m, f_, h_);
      return add(path.momentum[m], h_);
    }
    restore(path, m);
    look_ahead(m);
    move_h(path, m);
  }

  double length(const Path& path, Index m) const {
    return momentum_ * fit_.nu / History::pull(m) * path.scale(m);
  }

  // h is fitted to the gradient plus what its earlier fits have left unexplained.
  void look_ahead(Index m) {
    History::blend(m, f_, h_);
    evaluate();
    const double memory = static_cast<double>(m + 1) / static_cast<double>(m + 2);
    for (size_t row = 0; row < f_.size(); ++row) {
      corrected_[row] = gradient_[row] + memory * corrected_[row];
    }
  }

  void move_h(const Path& path, Index m) {
    const Step& step = path.momentum[m];
    add(step, h_);
    const bool recoverable = length(path, m) > 1e-150;
    add(recoverable ? scaled(step, -1 / length(path, m))
                    : scaled(fit_.competition.select(corrected_, 1), -1),
        corrected_);
  }

  double momentum_;
  Index iterations_;
  Numbers h_, corrected_;
};

std::unique_ptr<Optimizer> make_momentum(const Value& description, const Fit& fit) {
  if (!fit.bound().all_have_bases()) {
    fail("UNSUPPORTED", "Momentum mixes coefficients, which trees do not have.");
  }
  return std::make_unique<Momentum>(description, fit);
}

const OptimizerKind kind("momentum", make_momentum);

}  // namespace
}  // namespace statboost
