#pragma once

#include "density/cells.h"

namespace statboost::lincde {

// The density that boosting starts from: { kind } with the parameters of that kind. A user's
// function is the kind "function", whose values come with each request.
class Prior {
 public:
  // `bins` are those of training.
  Prior(const Value& description, const Cells& bins);

  bool is_function() const { return kind_ == Kind::function; }
  double log_density(double y) const;
  // The log of each cell's probability, up to a constant.
  Numbers log_masses(const Cells& cells) const;

 private:
  enum class Kind { gaussian, uniform, lindsey, function };
  Kind kind_ = Kind::function;
  Cells bins_;
  double mean_ = 0;
  double deviation_ = 1;
  Numbers probabilities_;
};

// A function's densities: for each cell, its value at the midpoint for every row.
std::vector<Span> read_prior_densities(const Value& densities, Index cells, Index rows);

[[noreturn]] void refuse_empty_prior(Index row);

}  // namespace statboost::lincde
