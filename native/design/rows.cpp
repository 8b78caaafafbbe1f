#include "design/rows.h"

namespace statboost {

void Rows::project(const double* v, Range range, double* out) const {
  for_rows(*this, range, [&](Index row, const int* columns, const double* values) {
    for (Index k = 0; k < width_; ++k) out[columns[k]] += values[k] * v[row];
  });
}

void Rows::accumulate(const double* coefficients, Range range, double* f) const {
  for_rows(*this, range, [&](Index row, const int* columns, const double* values) {
    double sum = 0;
    for (Index k = 0; k < width_; ++k) sum += values[k] * coefficients[columns[k]];
    f[row] += sum;
  });
}

}  // namespace statboost
