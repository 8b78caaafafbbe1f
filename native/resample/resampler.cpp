#include "resample/resampler.h"

#include "core/mutex.h"
#include "core/parallel.h"

namespace statboost {

Value run_folds(const Value& folds, const Context& context,
                const std::function<Value(const Value& fold, const Context& context)>& refit) {
  const Index count = std::ssize(folds.list());
  Value::List results(count);
  Mutex reporting;
  Index done = 0;
  parallel_for(context, count, kInfinity, [&](Index fold) {
    try {
      results[fold] = refit(folds.list()[fold], context.quiet());
    } catch (const Error& error) {
      results[fold] = Value::record({{"failure", error.what()}});
    }
    const Lock lock(reporting);
    context.report({++done, count});
  });
  return results;
}

}  // namespace statboost
