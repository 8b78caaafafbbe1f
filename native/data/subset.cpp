#include <cmath>

#include "core/operation.h"
#include "data/frame.h"

namespace statboost {
namespace {

Value complete_rows(const Value& request, const Context&) {
  const Frame frame(request["columns"]);
  const Index rows = request["rows"].integer();
  std::vector<char> incomplete(rows);
  for (Index j = 0; j < frame.size(); ++j) {
    const Span values = frame.column(j, rows);
    for (Index row = 0; row < rows; ++row) incomplete[row] |= std::isnan(values[row]);
  }
  Numbers kept;
  for (Index row = 0; row < rows; ++row) {
    if (!incomplete[row]) kept.push_back(static_cast<double>(row));
  }
  return kept;
}

// values[positions], for subsets of rows and for recoding levels. A missing position stays missing.
Value take(const Value& request, const Context&) {
  const Span values = request["values"].numbers();
  const Span positions = request["positions"].numbers();
  Numbers result(positions.size(), kMissing);
  for (size_t row = 0; row < positions.size(); ++row) {
    if (std::isnan(positions[row])) continue;
    require(positions[row] >= 0 && positions[row] < static_cast<double>(values.size()),
            "a row that exists");
    result[row] = values[static_cast<size_t>(positions[row])];
  }
  return result;
}

const Operation complete_operation("data.completeRows", complete_rows);
const Operation take_operation("data.take", take);

}  // namespace
}  // namespace statboost
