#pragma once

#include "core/random.h"

namespace statboost {

// How often each row comes up in as many draws as there are rows, in proportion to the weights.
Numbers bootstrap_weights(Span weights, Random random);

}  // namespace statboost
