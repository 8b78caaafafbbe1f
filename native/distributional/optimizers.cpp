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
    if (!path.started()) fit_.record(path);
    for (Index m = 0; m < path.iterations(); ++m) fit_.replay(path, m);
  }

  void advance(Path& path) override {
    const Index parameter = next_in_cycle(fit_.state.updates, counts_);
    require(parameter >= 0, "no more updates than the counts allow");
    fit_.take(fit_.propose(parameter), path);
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
    if (!path.started()) fit_.record(path);
    for (Index m = 0; m < path.iterations(); ++m) {
      if (lagged_ && m + 1 == path.iterations()) earlier_ = proposals();
      winner_ = fit_.replay(path, m);
    }
  }

  void advance(Path& path) override {
    std::vector<JointFit::Update> updates = proposals();
    Index best = -1;
    double least = kInfinity;
    for (Index k = 0; k < fit_.problem.parameters(); ++k) {
      const bool current = earlier_.empty() || k == winner_;
      const double risk =
          (current ? updates[k].risks : fit_.risks_after(k, earlier_[k].step)).fitting;
      if (!(risk < least)) continue;
      best = k;
      least = risk;
    }
    if (best < 0) throw Diverged{};
    fit_.take(updates[best], path);
    winner_ = best;
    if (lagged_) earlier_ = std::move(updates);
  }

 private:
  std::vector<JointFit::Update> proposals() {
    std::vector<JointFit::Update> updates;
    for (Index k = 0; k < fit_.problem.parameters(); ++k) updates.push_back(fit_.propose(k));
    return updates;
  }

  JointFit& fit_;
  bool lagged_;
  std::vector<JointFit::Update> earlier_;
  Index winner_ = -1;
};

}  // namespace

std::unique_ptr<Optimizer> make_joint_optimizer(const Value& method, JointFit& fit) {
  if (method["kind"].text() == "cyclic")
    return std::make_unique<Cyclic>(fit, method["counts"].integers(0, kLargestIndex));
  return std::make_unique<Noncyclic>(fit, method["lagged"].boolean());
}

}  // namespace statboost::lss
