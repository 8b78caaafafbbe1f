#pragma once

#include "boost/fit.h"

namespace statboost {

// Component-wise gradient descent as it is defined: every iteration passes over the rows. The other
// optimizers change how it finds a step.
class Descent : public Optimizer {
 public:
  explicit Descent(const Fit& fit) : Descent(fit, fit.rule) {}

  void start(Path& path) final;
  void advance(Path& path) final;

 protected:
  Descent(const Fit& fit, StepRule rule);

  // The next step, before the step rule has had its say.
  virtual Proposal propose(Path& path);
  // Ends iteration m, whose step is on the path.
  virtual void finish(Path& /*path*/, Index /*m*/) {}
  // Does to f_ what iteration m of the path did before it added its step.
  virtual void catch_up(const Path& /*path*/, Index /*m*/) {}
  // Sets f to f_ plus the step, and its gradient. The arrays may be f_ and gradient_ themselves.
  virtual Risks move(const Step& step, double scale, Numbers& f, Numbers& gradient);
  // Adds a step of an earlier run to f_.
  virtual void replay(const Step& step) { add(step, f_); }

  Proposal select(double length);
  // Sets gradient_ and risks_ at f_.
  void evaluate();
  // Puts the loss as it was after m iterations.
  void restore(const Path& path, Index m);
  void add(const Step& step, Numbers& values) const;

  Fit fit_;
  Numbers f_;
  Numbers gradient_;
  StepControl control_;

 private:
  void narrow(const Path& path, Index m);
  void settle();
  void record(Path& path) const;

  Risks risks_;
  double last_scale_ = 0;
  Numbers next_f_, next_gradient_;
};

}  // namespace statboost
