#pragma once

#include <cstdint>

#include "core/context.h"
#include "data/frame.h"

namespace statboost {

// A variable in a few bins. A cut sets apart the bins up to a knot, or one category.
struct Binned {
  Binned(const Value& description, const Frame& frame, Index rows);

  Index cuts() const { return numeric || bins == 2 ? bins - 1 : bins; }
  Range inside(Index cut) const { return {numeric ? 0 : cut, cut + 1}; }

  std::vector<std::uint16_t> of_row;
  bool numeric;
  Index bins;
};

struct Sums {
  double gradient = 0, curvature = 0;

  Sums operator+(const Sums& other) const {
    return {gradient + other.gradient, curvature + other.curvature};
  }
  Sums operator-(const Sums& other) const {
    return {gradient - other.gradient, curvature - other.curvature};
  }
};

// What a model leaves unexplained, beside binned variables: Residuals in operations.ts.
struct Residuals {
  Residuals(const Value& request, const Context& context);

  std::span<const Sums> of_predictor(Index k) const {
    return std::span(entries).subspan(k * rows, rows);
  }

  Index rows, predictors;
  std::vector<Binned> variables;
  std::vector<Sums> entries;  // weighted
  // The variance of a gradient for each unit of curvature; not normal if nothing is left.
  double dispersion;
  // The curvature of a few average rows. Added to a cell's, it keeps a few rows from deciding.
  double prior;
};

}  // namespace statboost
