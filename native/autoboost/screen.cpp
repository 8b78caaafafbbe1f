#include <cmath>
#include <cstdint>

#include "core/memory.h"
#include "core/operation.h"
#include "core/parallel.h"
#include "data/frame.h"

namespace statboost {
namespace {

constexpr Index kMostBins = 255;
// A quadrant is shrunk as if it had this many more average rows, so that a few cannot decide.
constexpr double kPriorRows = 3;

// A variable in a few bins. A cut sets apart the bins up to a knot, or one category.
struct Binned {
  Binned(const Value& description, const Frame& frame, Index rows)
      : of_row(rows), numeric(description["knots"].present()) {
    const Span column = frame.column(description["column"].integer(), rows);
    const Span knots = numeric ? description["knots"].numbers() : Span();
    bins = numeric ? std::ssize(knots) : description["levels"].integer();
    require(bins >= 2 && bins <= kMostBins, "a usable number of bins");
    const auto bin_of = [&](double value) {
      if (!numeric) return value;
      return static_cast<double>(std::lower_bound(knots.begin(), knots.end() - 1, value) -
                                 knots.begin());
    };
    for (Index row = 0; row < rows; ++row) {
      const double bin = bin_of(column[row]);
      require(bin >= 0 && bin < static_cast<double>(bins), "a level that exists");
      of_row[row] = static_cast<std::uint8_t>(bin);
    }
  }

  Index cuts() const { return numeric || bins == 2 ? bins - 1 : bins; }
  Range inside(Index cut) const { return {numeric ? 0 : cut, cut + 1}; }

  std::vector<std::uint8_t> of_row;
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

// As in FAST (Lou and others 2013), every two cuts make four quadrants. Each quadrant gets a Newton
// step, and the score is the largest squared interaction among them over its variance.
double largest_score(const Binned& first, const Binned& second, std::span<const Sums> rows,
                     double prior) {
  const Index stride = second.bins + 1;
  std::vector<Sums> below((first.bins + 1) * stride);
  for (size_t row = 0; row < rows.size(); ++row) {
    Sums& cell = below[(first.of_row[row] + 1) * stride + second.of_row[row] + 1];
    cell = cell + rows[row];
  }
  for (Index i = 1; i <= first.bins; ++i) {
    Sums line;
    for (Index cell = i * stride + 1; cell < (i + 1) * stride; ++cell) {
      line = line + below[cell];
      below[cell] = below[cell - stride] + line;
    }
  }
  const auto block = [&](Range i, Range j) {
    return (below[i.end * stride + j.end] - below[i.begin * stride + j.end]) -
           (below[i.end * stride + j.begin] - below[i.begin * stride + j.begin]);
  };
  double largest = 0;
  for (Index cut = 0; cut < first.cuts(); ++cut) {
    for (Index other = 0; other < second.cuts(); ++other) {
      const Sums both = block(first.inside(cut), second.inside(other));
      const Sums only_first = block(first.inside(cut), {0, second.bins}) - both;
      const Sums only_second = block({0, first.bins}, second.inside(other)) - both;
      const Sums neither = below.back() - both - only_first - only_second;
      double interaction = 0, variance = 0, sign = 1;
      for (const Sums& quadrant : {both, only_first, neither, only_second}) {
        interaction += sign * quadrant.gradient / (quadrant.curvature + prior);
        variance += 1 / (quadrant.curvature + prior);
        sign = -sign;
      }
      largest = std::max(largest, interaction * interaction / variance);
    }
  }
  return largest;
}

// For each pair its largest score, less what chance gives the largest of so many.
Value screen(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  const Span weights = request["weights"].numbers(), gradient = request["gradient"].numbers();
  const Span curvature = request["curvature"].numbers(std::ssize(gradient));
  const Index rows = std::ssize(weights);
  require(rows > 0 && std::ssize(gradient) % rows == 0, "a gradient for each row");
  const Index predictors = std::ssize(gradient) / rows;
  const Value::List& descriptions = request["variables"].list();
  check_memory(static_cast<double>(rows * (std::ssize(descriptions) + 16 * predictors)),
               "The screen of interactions");
  std::vector<Binned> variables;
  for (const Value& description : descriptions) {
    context.check();
    variables.emplace_back(description, frame, rows);
  }
  std::vector<Sums> entries;
  double squares = 0, information = 0;
  for (Index entry = 0; entry < std::ssize(gradient); ++entry) {
    const double weight = weights[entry % rows];
    entries.push_back({weight * gradient[entry], weight * std::max(0.0, curvature[entry])});
    squares += entries.back().gradient * entries.back().gradient;
    information += entries.back().curvature;
  }
  const std::vector<Index> firsts = request["firsts"].integers(0, std::ssize(variables) - 1);
  const std::vector<Index> seconds = request["seconds"].integers(0, std::ssize(variables) - 1);
  require(firsts.size() == seconds.size(), "two variables for each pair");
  Numbers scores(firsts.size());
  if (!std::isnormal(squares) || !std::isnormal(information)) return scores;
  const double dispersion = squares / information;
  const double prior = kPriorRows * information / static_cast<double>(entries.size());
  const double work = 4 * static_cast<double>(scores.size()) * static_cast<double>(entries.size());
  parallel_for(context, std::ssize(scores), work, [&](Index pair) {
    const Binned &first = variables[firsts[pair]], &second = variables[seconds[pair]];
    double largest = 0;
    for (Index k = 0; k < predictors; ++k) {
      context.check();
      largest = std::max(
          largest, largest_score(first, second, std::span(entries).subspan(k * rows, rows), prior));
    }
    // Neighbouring cuts agree so much that they count as about the root of their number.
    scores[pair] = largest / dispersion -
                   std::log(static_cast<double>(first.cuts() * second.cuts())) -
                   2 * std::log(static_cast<double>(predictors));
  });
  return scores;
}

const Operation operation("autoboost.screen", screen);

}  // namespace
}  // namespace statboost
