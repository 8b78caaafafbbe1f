#pragma once

#include "core/context.h"
#include "core/value.h"

namespace statboost {

// The smooth offset of a functional response. `request` is a SmoothOffsetRequest and the result an
// OffsetCurve, both in lib/models/fdboost/operations.ts.
Value smooth_offset(const Value& request, const Context& context);

// An OffsetCurve at `times`, each value repeated for `copies` curves.
Numbers offset_at(const Value& curve, Span times, Index copies);

}  // namespace statboost
