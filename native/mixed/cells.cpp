// The clusters of a grouping such as a:b, which are the combinations of levels that occur.
#include <cmath>
#include <numeric>
#include <set>

#include "core/operation.h"
#include "loss/loss.h"

namespace statboost::mixed {
namespace {

// Compares a row of each of two tables of codes, by the first column that differs.
bool before(const Response& left, Index i, const Response& right, Index j) {
  for (size_t k = 0; k < left.columns.size(); ++k) {
    if (left.columns[k][i] != right.columns[k][j]) return left.columns[k][i] < right.columns[k][j];
  }
  return false;
}

bool complete(const Response& table, Index row) {
  return std::ranges::none_of(table.columns, [&](Span codes) { return std::isnan(codes[row]); });
}

// The distinct complete rows, in order.
Value find_cells(const Value& request, const Context&) {
  const Response table = Response::read(request);
  const auto less = [&](Index i, Index j) { return before(table, i, table, j); };
  std::set<Index, decltype(less)> rows(less);
  for (Index row = 0; row < table.rows(); ++row) {
    if (complete(table, row)) rows.insert(row);
  }
  Value::List columns;
  for (Span codes : table.columns) {
    Numbers kept;
    for (Index row : rows) kept.push_back(codes[row]);
    columns.emplace_back(std::move(kept));
  }
  return columns;
}

// Each row's position among the cells: -1 if it is not there, and missing if a code is.
Value locate_cells(const Value& request, const Context&) {
  const Response table = Response::read(request), cells = Response::read(request["cells"]);
  require(table.columns.size() == cells.columns.size(), "cells of the same columns");
  Numbers result(table.rows(), kMissing);
  for (Index row = 0; row < table.rows(); ++row) {
    if (!complete(table, row)) continue;
    Index low = 0, high = cells.rows();
    while (low < high) {
      const Index middle = std::midpoint(low, high);
      if (before(cells, middle, table, row)) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    const bool found = low < cells.rows() && !before(table, row, cells, low);
    result[row] = found ? static_cast<double>(low) : -1;
  }
  return result;
}

const Operation find_operation("mixed.findCells", find_cells);
const Operation locate_operation("mixed.locateCells", locate_cells);

}  // namespace
}  // namespace statboost::mixed
