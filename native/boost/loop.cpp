#include "boost/loop.h"

#include "boost/competition.h"
#include "core/memory.h"

namespace statboost {

Stopping read_stopping(const Value& description) {
  if (!description.present()) return [](const Path&) { return false; };
  return StoppingKind::find(description["kind"].text())(description);
}

void run_loop(Optimizer& optimizer, const Stopping& stopping, Index iterations, Path& path,
              const Context& context) {
  Index iteration = path.iterations();
  double stored = 0;
  try {
    optimizer.start(path);
    for (bool done = iteration >= iterations; !done;) {
      context.check();
      ++iteration;
      optimizer.advance(path);
      done = iteration >= iterations || stopping(path);
      const Numbers& risk = path.held_out_risk.empty() ? path.risk : path.held_out_risk;
      context.report({iteration, done ? iteration : iterations, risk.back()});
      // The path is held three times over on its way to JavaScript.
      stored +=
          static_cast<double>(path.steps.back().parameters.size() + path.states.back().size());
      if (iteration % 16 == 0) check_memory(24 * stored, "The path of steps");
    }
  } catch (const Diverged&) {
    if (iteration == 0) {
      fail("DIVERGED",
           "The risk is not finite at the offset. Check the offset, or rescale the response.");
    }
    fail("DIVERGED", "The fit diverged in iteration ", iteration,
         ". Use a smaller step length (nu), or set stepRule: \"scaled\".");
  }
}

}  // namespace statboost
