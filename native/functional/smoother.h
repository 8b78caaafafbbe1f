#pragma once

#include "core/context.h"
#include "core/value.h"

namespace statboost {

// Penalised least squares of `values` on `times` with a basis of about `size` cubic splines.
// `control` is { cyclic, period }. The result is a SplineCurve of lib/models/fdboost/operations.ts.
Value smooth_curve(Span times, Span values, Index size, const Value& control,
                   const Context& context);

Numbers evaluate_curve(const Value& curve, Span times);

}  // namespace statboost
