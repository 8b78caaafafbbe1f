#pragma once

#include "design/design.h"

// Weights here are never negative. These run on the calling thread.
namespace statboost {

// left' diag(weights) right.
Matrix cross_product(const Design& left, const Design& right, Span weights, const Context& context);

// X' diag(weights) X, without ever holding it dense if X has many columns.
Sparse gram(const Design& design, Span weights, const Context& context);

// Its diagonal alone.
Vector gram_diagonal(const Design& design, Span weights, const Context& context);

}  // namespace statboost
