#pragma once

#include "core/context.h"
#include "core/matrix.h"

namespace statboost {

// The x >= 0 that minimises x'Qx / 2 + slack'x, for a positive semi-definite Q with a unit
// diagonal, by the active-set method of Lawson and Hanson (1974). Q may be singular.
Vector nonnegative_minimum(const Matrix& q, const Vector& slack, const Context& context);

}  // namespace statboost
