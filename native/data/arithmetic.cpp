#include <cmath>

#include "core/operation.h"

namespace statboost {
namespace {

using Function = double (*)(double, double);

// The nearer multiple of 1 / scale as doubles have them, and on a tie the even one.
double round_to(double x, double scale) {
  const double size = std::abs(x), below = std::floor(size * scale);
  if (std::isinf(below)) return x;
  const double down = below / scale, up = std::ceil(size * scale) / scale;
  const bool odd = std::fmod(below, 2) == 1;
  const double nearer = up - size < size - down || (up - size == size - down && odd) ? up : down;
  return x < 0 ? 0 - nearer : nearer;
}

// These have a value where an operand is missing: FALSE & NA is FALSE, and TRUE | NA is TRUE.
bool sees_gaps(const std::string& name) { return name == "&" || name == "|" || name == "is.na"; }

double both(double x, double y) {
  return x == 0 || y == 0 ? 0 : std::isunordered(x, y) ? kMissing : 1;
}

double either(double x, double y) {
  return std::abs(x) > 0 || std::abs(y) > 0 ? 1 : std::isunordered(x, y) ? kMissing : 0;
}

// The functions a formula may apply to columns; lib/data/evaluate.ts gives their arities.
Function find_function(const std::string& name) {
  static constexpr std::pair<std::string_view, Function> kFunctions[] = {
      {"+", [](double x, double y) { return x + y; }},
      {"-", [](double x, double y) { return x - y; }},
      {"*", [](double x, double y) { return x * y; }},
      {"/", [](double x, double y) { return x / y; }},
      {"^", [](double x, double y) { return y == 2 ? x * x : std::pow(x, y); }},
      {"<", [](double x, double y) -> double { return x < y; }},
      {"<=", [](double x, double y) -> double { return x <= y; }},
      {">", [](double x, double y) -> double { return x > y; }},
      {">=", [](double x, double y) -> double { return x >= y; }},
      {"==", [](double x, double y) -> double { return x == y; }},
      {"!=", [](double x, double y) -> double { return x != y; }},
      {"pmin", [](double x, double y) { return std::min(x, y); }},
      {"pmax", [](double x, double y) { return std::max(x, y); }},
      {"%%", [](double x, double y) { return x - std::floor(x / y) * y; }},
      {"%/%", [](double x, double y) { return std::floor(x / y); }},
      {"round", round_to},
      {"&", both},
      {"|", either},
      {"!", [](double x, double) -> double { return x == 0; }},
      {"is.na", [](double x, double) -> double { return std::isnan(x); }},
      {"as.integer", [](double x, double) { return std::trunc(x); }},
      {"abs", [](double x, double) { return std::abs(x); }},
      {"sqrt", [](double x, double) { return std::sqrt(x); }},
      {"exp", [](double x, double) { return std::exp(x); }},
      {"log", [](double x, double) { return std::log(x); }},
      {"log2", [](double x, double) { return std::log2(x); }},
      {"log10", [](double x, double) { return std::log10(x); }},
      {"log1p", [](double x, double) { return std::log1p(x); }},
      {"asinh", [](double x, double) { return std::asinh(x); }},
      {"sin", [](double x, double) { return std::sin(x); }},
      {"cos", [](double x, double) { return std::cos(x); }},
      {"tan", [](double x, double) { return std::tan(x); }},
      {"floor", [](double x, double) { return std::floor(x); }},
      {"ceiling", [](double x, double) { return std::ceil(x); }},
  };
  for (const auto& [known, function] : kFunctions) {
    if (known == name) return function;
  }
  fail("BAD_FORMULA", "Unknown function ", name, "().");
}

// Applies a function row by row; an operand of one value serves every row. Missing operands give a
// missing result. An undefined result, such as log(-1), is infinite, so it is never taken for a
// gap.
Value apply(const Value& request, const Context&) {
  const Function function = find_function(request["name"].text());
  const bool total = sees_gaps(request["name"].text());
  const Span left = request["left"].numbers();
  const Span right = request["right"].present() ? request["right"].numbers() : left;
  const size_t rows = left.size() == 1 ? right.size() : left.size();
  require(right.size() == rows || right.size() == 1, "operands of one length");
  Numbers result(rows, kMissing);
  for (size_t row = 0; row < rows; ++row) {
    const double x = left[left.size() == 1 ? 0 : row];
    const double y = right[right.size() == 1 ? 0 : row];
    if (!total && std::isunordered(x, y)) continue;
    const double value = function(x, y);
    result[row] = !total && std::isnan(value) ? kInfinity : value;
  }
  return result;
}

// Holds the values within a range, and puts a number in place of each missing one.
Value fill(const Value& request, const Context&) {
  const double low = request["low"].number(), high = request["high"].number();
  const double gap = request["gap"].number();
  const Span values = request["values"].numbers();
  Numbers result(values.size());
  std::ranges::transform(values, result.begin(), [&](double value) {
    if (std::isnan(value)) return gap;
    return std::isinf(value) ? value : std::max(low, std::min(high, value));
  });
  return result;
}

const Operation operation("data.apply", apply);
const Operation fill_operation("data.fill", fill);

}  // namespace
}  // namespace statboost
