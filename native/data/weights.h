#pragma once

#include "core/types.h"

namespace statboost {

// Whole numbers are counts and stay. Others are scaled to sum to the number of positive ones.
Numbers rescale_weights(Span weights);

// The model's weights on the rows that `fold` leaves out, and 0 elsewhere.
Numbers held_out_weights(Span weights, Span fold);

double total(Span values);
double weighted_mean(Span values, Span weights);

}  // namespace statboost
