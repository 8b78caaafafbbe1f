#pragma once

#include "core/value.h"

namespace statboost {

// An upper bound on the matrix entries made in building these term descriptions. A few bytes can
// describe an enormous product, so this is asked before anything is built.
double entries_to_build(const Value& terms);

}  // namespace statboost
