#pragma once

#include "boost/fit.h"

namespace statboost {

// Component-wise gradient descent as it is defined: every iteration passes over the rows. The other
// optimizers change how it finds a step.
class Descent : public Optimizer {
 public:
  explicit Descent(const Fit& fit)
      : fit_(fit), f_(fit.offset.begin(), fit.offset.end()), gradient_(f_.size()) {}

  void start(Path& path) final;
  void advance(Path& path) final;

 protected:
  // The next step, which the caller adds to f_ and to the path.
  virtual Step next_step(Path& path);
  // Does to f_ what iteration m of the path did before it added its step.
  virtual void catch_up(const Path& /*path*/, Index /*m*/) {}
  // Adds the step to f_, refits the loss's nuisance parameters, and sets gradient_.
  virtual Risks take(const Step& step);
  // Adds a step of an earlier run to f_.
  virtual void replay(const Step& step) { add(step, f_); }

  // Sets gradient_ at f_.
  Risks evaluate();
  void add(const Step& step, Numbers& values) const;

  Fit fit_;
  Numbers f_;
  Numbers gradient_;

 private:
  Risks settle();
  void record(const Risks& risks, Path& path) const;
};

}  // namespace statboost
