#include "distributional/joint_fit.h"

namespace statboost::lss {

Index next_in_cycle(const std::vector<Index>& updates, const std::vector<Index>& counts) {
  Index next = -1;
  for (Index k = 0; k < std::ssize(counts); ++k) {
    if (updates[k] < counts[k] && (next < 0 || updates[k] < updates[next])) next = k;
  }
  return next;
}

namespace {

// Updates the parameters in turn, each until it has had its count (Mayr and others 2012).
class Cyclic final : public Optimizer {
 public:
  Cyclic(JointFit& fit, std::vector<Index> counts) : fit_(fit), counts_(std::move(counts)) {
    require(std::ssize(counts_) == fit.problem.parameters(), "a count for each parameter");
  }

  void start(Path& path) override {
    if (!path.started()) fit_.record(path, fit_.risks());
    for (const Step& saved : path.steps) {
      const auto [parameter, step] = fit_.problem.from_path(saved);
      fit_.apply(parameter, step);
    }
  }

  void advance(Path& path) override {
    const Index parameter = next_in_cycle(fit_.state.updates, counts_);
    require(parameter >= 0, "no more updates than the counts allow");
    const Step step = fit_.propose(parameter);
    fit_.apply(parameter, step);
    path.steps.push_back(fit_.problem.to_path(parameter, step));
    fit_.record(path, fit_.risks());
  }

 private:
  JointFit& fit_;
  std::vector<Index> counts_;
};

// Updates the parameter whose step lowers the risk most (Thomas and others 2018). With `lagged`,
// as in R, the losers of one iteration compete in the next with the steps they had proposed then.
class Noncyclic final : public Optimizer {
 public:
  Noncyclic(JointFit& fit, bool lagged) : fit_(fit), lagged_(lagged) {}

  void start(Path& path) override {
    if (!path.started()) fit_.record(path, fit_.risks());
    for (const Step& saved : path.steps) {
      if (lagged_ && &saved == &path.steps.back()) earlier_ = proposals();
      const auto [parameter, step] = fit_.problem.from_path(saved);
      fit_.apply(parameter, step);
      winner_ = parameter;
    }
  }

  void advance(Path& path) override {
    std::vector<Step> steps = proposals();
    const auto is_current = [&](Index k) { return earlier_.empty() || k == winner_; };
    Index best = -1;
    Risks least{kInfinity, 0};
    for (Index k = 0; k < fit_.problem.parameters(); ++k) {
      const Risks trial = fit_.risks_after(k, is_current(k) ? steps[k] : earlier_[k]);
      if (!(trial.fitting < least.fitting)) continue;
      best = k;
      least = trial;
    }
    if (best < 0) throw Diverged{};
    fit_.apply(best, steps[best]);
    path.steps.push_back(fit_.problem.to_path(best, steps[best]));
    fit_.record(path, is_current(best) ? least : fit_.risks());
    winner_ = best;
    if (lagged_) earlier_ = std::move(steps);
  }

 private:
  std::vector<Step> proposals() {
    std::vector<Step> steps;
    for (Index k = 0; k < fit_.problem.parameters(); ++k) steps.push_back(fit_.propose(k));
    return steps;
  }

  JointFit& fit_;
  bool lagged_;
  std::vector<Step> earlier_;
  Index winner_ = -1;
};

}  // namespace

std::unique_ptr<Optimizer> make_joint_optimizer(const Value& method, JointFit& fit) {
  if (method["kind"].text() == "cyclic")
    return std::make_unique<Cyclic>(fit, method["counts"].integers(0, kLargestIndex));
  return std::make_unique<Noncyclic>(fit, method["lagged"].boolean());
}

}  // namespace statboost::lss
