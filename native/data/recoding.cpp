#include <algorithm>
#include <cmath>

#include "core/operation.h"

namespace statboost {
namespace {

// An operand of one value serves every row.
Value choose(const Value& request, const Context&) {
  const Span test = request["test"].numbers();
  const Span yes = request["yes"].numbers(), no = request["no"].numbers();
  const size_t rows = test.size() != 1 ? test.size() : yes.size() != 1 ? yes.size() : no.size();
  for (const Span operand : {test, yes, no}) {
    require(operand.size() == rows || operand.size() == 1, "operands of one length");
  }
  Numbers result(rows, kMissing);
  for (size_t row = 0; row < rows; ++row) {
    const auto of = [row](Span operand) { return operand[operand.size() == 1 ? 0 : row]; };
    if (!std::isnan(of(test))) result[row] = of(of(test) != 0 ? yes : no);
  }
  return result;
}

// The interval between rising breaks that holds each value, counted from 0; missing if none does.
Value intervals(const Value& request, const Context&) {
  const Span breaks = request["breaks"].numbers(), values = request["values"].numbers();
  const bool right = request["right"].boolean(), closed = request["closed"].boolean();
  require(breaks.size() >= 2 && std::ranges::is_sorted(breaks), "rising breaks");
  const Index last = std::ssize(breaks) - 2;
  Numbers result(values.size());
  std::ranges::transform(values, result.begin(), [&](double value) {
    const auto next =
        right ? std::ranges::lower_bound(breaks, value) : std::ranges::upper_bound(breaks, value);
    Index interval = next - breaks.begin() - 1;
    if (closed && value == (right ? breaks.front() : breaks.back())) interval = right ? 0 : last;
    const bool held = !std::isnan(value) && interval >= 0 && interval <= last;
    return held ? static_cast<double>(interval) : kMissing;
  });
  return result;
}

const Operation choose_operation("data.choose", choose);
const Operation intervals_operation("data.intervals", intervals);

}  // namespace
}  // namespace statboost
