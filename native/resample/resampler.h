#pragma once

#include "core/context.h"
#include "core/value.h"

namespace statboost {

// Runs `refit` on each entry of the list `folds`, side by side, and reports folds as progress.
// A fold that raises an Error yields { failure: message } and does not stop the others.
Value run_folds(const Value& folds, const Context& context,
                const std::function<Value(const Value& fold, const Context& context)>& refit);

}  // namespace statboost
