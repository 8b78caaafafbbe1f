#pragma once

#include "mixed/correction.h"
#include "mixed/criterion.h"

namespace statboost::mixed {

// Makes the marginal slopes in `gradient` the gradient for scaled steps, as far as one term goes.
// That and `scores` are on the rows as they were given; `lower` is the term's triangle of L.
//
// The gradient is the marginal likelihood's own, so that boosting ends at its maximum. The random
// effects absorb most of that along covariates that are constant within clusters, which would then
// never be selected, so that part is given back. At the maximum there is none.
void give_back_absorbed(const Criterion::Scores& scores, const Clusters& clusters,
                        const Correction& correction, Span lower, Numbers& gradient);

// That part, as whitened effects, from Z'W times the marginal slopes.
Numbers absorbed_effects(const Numbers& pulls, Index effects, const Correction& correction,
                         Span lower);

}  // namespace statboost::mixed
