#include "autoboost/residuals.h"

#include "core/memory.h"
#include "core/sizes.h"

namespace statboost {

namespace {
constexpr double kPriorRows = 3;
}  // namespace

Binned::Binned(const Value& description, const Frame& frame, Index rows)
    : of_row(rows), numeric(description["knots"].present()) {
  const Span column = frame.column(description["column"].integer(), rows);
  const Span knots = numeric ? description["knots"].numbers() : Span();
  bins = numeric ? std::ssize(knots) : description["levels"].integer();
  require(bins >= 2 && bins <= 65535, "a usable number of bins");
  const auto bin_of = [&](double value) {
    if (!numeric) return value;
    Index bin = 0;
    for (Index span = bins; span > 1; span -= span / 2)
      bin += knots[bin + span / 2 - 1] < value ? span / 2 : 0;
    return static_cast<double>(bin);
  };
  for (Index row = 0; row < rows; ++row) {
    const double bin = bin_of(column[row]);
    require(bin >= 0 && bin < static_cast<double>(bins), "a level that exists");
    of_row[row] = static_cast<std::uint16_t>(bin);
  }
}

Residuals::Residuals(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  const Span weights = request["weights"].numbers(), gradient = request["gradient"].numbers();
  const Span curvature = request["curvature"].numbers(std::ssize(gradient));
  rows = std::ssize(weights);
  require(rows > 0 && std::ssize(gradient) % rows == 0, "a gradient for each row");
  predictors = std::ssize(gradient) / rows;
  const Value::List& descriptions = request["variables"].list();
  check_memory(product_of(rows, 2 * std::ssize(descriptions) + 16 * predictors),
               "The screen of terms");
  for (const Value& description : descriptions) {
    context.check();
    variables.emplace_back(description, frame, rows);
  }
  double squares = 0, information = 0, weighted = 0;
  for (Index entry = 0; entry < std::ssize(gradient); ++entry) {
    const double weight = weights[entry % rows];
    entries.push_back({weight * gradient[entry], weight * std::max(0.0, curvature[entry])});
    squares += entries.back().gradient * entries.back().gradient;
    information += entries.back().curvature;
    weighted += weight > 0;
  }
  dispersion = squares / information;
  prior = kPriorRows * information / weighted;
}

}  // namespace statboost
