#pragma once

#include "mixed/correction.h"
#include "mixed/criterion.h"

namespace statboost::mixed {

// The gradient for scaled steps, on the rows of `clusters`; `lower` is the triangle of L.
//
// It is the marginal likelihood's own, so that boosting ends at its maximum. The random effects
// absorb most of that along covariates that are constant within clusters, which would then never be
// selected, so that part is given back. At the maximum there is none.
Numbers marginal_gradient(const Criterion::Scores& scores, const Clusters& clusters,
                          const Correction& correction, Span lower);

// That part, as whitened effects, from Z'W times the marginal slopes.
Numbers absorbed_effects(const Numbers& pulls, Index effects, const Correction& correction,
                         Span lower);

}  // namespace statboost::mixed
