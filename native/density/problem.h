#pragma once

#include "density/cells.h"
#include "density/lindsey.h"
#include "tree/bins.h"

namespace statboost::lincde {

// What a fit and all its folds share. It borrows the request.
struct Problem {
  Problem(const Value& request, const Context& context);

  const Value& request;
  Span y;
  Index rows;
  Cells cells;
  std::vector<Index> cell_of;  // each row's
  Lindsey lindsey;
  std::vector<Variable> variables;
  std::vector<Span> columns;
  std::vector<Numbers> cuts;  // the candidates of each covariate
  Bins bins;
};

}  // namespace statboost::lincde
