#pragma once

#include "boost/fit.h"

namespace statboost {

// The optimizer, made to fill the path's logs as the request's `loggers` and `trace` ask: Watch in
// lib/boost/operations.ts. `constant` is the model's start, missing if it has one for each row.
std::unique_ptr<Optimizer> with_loggers(std::unique_ptr<Optimizer> optimizer, const Value& request,
                                        const Fit& fit, double constant);

}  // namespace statboost
