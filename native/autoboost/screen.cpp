#include <cmath>
#include <cstdint>

#include "core/memory.h"
#include "core/operation.h"
#include "core/parallel.h"
#include "data/frame.h"

namespace statboost {
namespace {

constexpr Index kMostBins = 255;

// A variable cut into a few bins, and its contrasts: above a knot against the rest, or one category
// against the rest, each less its mean.
struct Binned {
  Binned(const Value& description, const Frame& frame, Span weights) : of_row(weights.size()) {
    const Span column = frame.column(description["column"].integer(), std::ssize(weights));
    const bool numeric = description["knots"].present();
    const Span knots = numeric ? description["knots"].numbers() : Span();
    bins = numeric ? std::ssize(knots) : description["levels"].integer();
    require(bins >= 2 && bins <= kMostBins, "a usable number of bins");
    Numbers shares(bins);
    double total = 0;
    for (size_t row = 0; row < column.size(); ++row) {
      const double bin =
          numeric
              ? static_cast<double>(std::lower_bound(knots.begin(), knots.end() - 1, column[row]) -
                                    knots.begin())
              : column[row];
      require(bin >= 0 && bin < static_cast<double>(bins), "a level that exists");
      of_row[row] = static_cast<std::uint8_t>(bin);
      shares[of_row[row]] += weights[row];
      total += weights[row];
    }
    cuts = numeric || bins == 2 ? bins - 1 : bins;
    for (Index cut = 0; cut < cuts; ++cut) {
      const auto inside = [&](Index bin) { return numeric ? bin > cut : bin == cut; };
      double mean = 0;
      for (Index bin = 0; bin < bins; ++bin) mean += inside(bin) * shares[bin] / total;
      for (Index bin = 0; bin < bins; ++bin) contrasts.push_back(inside(bin) - mean);
    }
  }

  std::vector<std::uint8_t> of_row;
  Index bins, cuts;
  Numbers contrasts;  // cut after cut
};

struct Sums {
  double plain = 0, squares = 0;

  void add(const Sums& other, double factor) {
    plain += factor * other.plain;
    squares += factor * factor * other.squares;
  }
};

// The largest squared score statistic among the products of two contrasts, as in FAST (Lou and
// others 2013). Its variance comes from the residuals themselves, so it holds for any family.
double largest_score(const Binned& first, const Binned& second, std::span<const Sums> residuals) {
  std::vector<Sums> cells(first.bins * second.bins);
  for (size_t row = 0; row < residuals.size(); ++row)
    cells[first.of_row[row] * second.bins + second.of_row[row]].add(residuals[row], 1);
  double largest = 0;
  std::vector<Sums> line;
  for (Index cut = 0; cut < first.cuts; ++cut) {
    line.assign(second.bins, {});
    for (Index i = 0; i < first.bins; ++i) {
      for (Index j = 0; j < second.bins; ++j)
        line[j].add(cells[i * second.bins + j], first.contrasts[cut * first.bins + i]);
    }
    for (Index other = 0; other < second.cuts; ++other) {
      Sums sums;
      for (Index j = 0; j < second.bins; ++j)
        sums.add(line[j], second.contrasts[other * second.bins + j]);
      if (sums.squares > 0) largest = std::max(largest, sums.plain * sums.plain / sums.squares);
    }
  }
  return largest;
}

// For each pair its largest score, less what chance gives the largest of so many.
Value screen(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  const Span weights = request["weights"].numbers(), gradient = request["gradient"].numbers();
  const Index rows = std::ssize(weights);
  require(rows > 0 && std::ssize(gradient) % rows == 0, "a gradient for each row");
  const Index predictors = std::ssize(gradient) / rows;
  const Value::List& descriptions = request["variables"].list();
  check_memory(
      static_cast<double>(rows) * static_cast<double>(descriptions.size() + 16 * predictors),
      "The screen of interactions");
  std::vector<Binned> variables;
  for (const Value& description : descriptions) {
    context.check();
    variables.emplace_back(description, frame, weights);
  }
  std::vector<Sums> residuals;
  for (Index entry = 0; entry < std::ssize(gradient); ++entry) {
    const double weighted = weights[entry % rows] * gradient[entry];
    residuals.push_back({weighted, weighted * weighted});
  }
  const std::vector<Index> firsts = request["firsts"].integers(0, std::ssize(variables) - 1);
  const std::vector<Index> seconds = request["seconds"].integers(0, std::ssize(variables) - 1);
  require(firsts.size() == seconds.size(), "two variables for each pair");
  Numbers scores(firsts.size());
  const double work = 4 * static_cast<double>(scores.size()) * static_cast<double>(gradient.size());
  parallel_for(context, std::ssize(scores), work, [&](Index pair) {
    const Binned &first = variables[firsts[pair]], &second = variables[seconds[pair]];
    for (Index k = 0; k < predictors; ++k) {
      context.check();
      scores[pair] = std::max(
          scores[pair], largest_score(first, second, std::span(residuals).subspan(k * rows, rows)));
    }
    // Neighbouring cuts agree so much that they count as about the root of their number.
    scores[pair] -= std::log(static_cast<double>(first.cuts * second.cuts)) +
                    2 * std::log(static_cast<double>(predictors));
  });
  return scores;
}

const Operation operation("autoboost.screen", screen);

}  // namespace
}  // namespace statboost
