#pragma once

#include "core/context.h"
#include "core/matrix.h"

// Rows as points in space. Each column of a matrix is one point, and distances are Euclidean.
namespace statboost {

// The largest distance between two of them.
double diameter(const Matrix& points, const Context& context);

// The point nearest the mean, and then always the one farthest from all that were taken. There are
// fewer than `count` only if there are no more distinct points.
std::vector<Index> spread_out(const Matrix& points, Index count, const Context& context);

// The squared distance of each point from the nearest of `others`.
Vector nearest_squares(const Matrix& points, const Matrix& others, const Context& context);

}  // namespace statboost
