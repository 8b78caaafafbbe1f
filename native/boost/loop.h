#pragma once

#include "boost/path.h"

namespace statboost {

// How one iteration moves the model. It holds everything that changes while fitting.
class Optimizer {
 public:
  virtual ~Optimizer() = default;

  // Records the start on an empty path. On any other, catches up with its steps, so that going on
  // gives the bits of one uninterrupted fit.
  virtual void start(Path& path) = 0;
  // Takes one step and records it.
  virtual void advance(Path& path) = 0;
};

// Asked after every iteration whether to end early.
using Stopping = std::function<bool(const Path& path)>;

// StoppingDescription in binding.d.ts lists the kinds. A null description never stops.
using StoppingKind = Registry<Stopping(const Value& description)>;
Stopping read_stopping(const Value& description);

// The boosting loop: extends `path` to `iterations` steps, or until `stopping` says so.
void run_loop(Optimizer& optimizer, const Stopping& stopping, Index iterations, Path& path,
              const Context& context);

}  // namespace statboost
