#include "distributional/stabilisation.h"

#include <cmath>

#include "core/error.h"
#include "core/kernels.h"
#include "data/weights.h"

namespace statboost::lss {

namespace {

constexpr double kLeastSpread = 1e-4;
constexpr double kGreatestSpread = 1e4;

struct Entry {
  double value;
  double weight;
  bool operator<(const Entry& other) const { return value < other.value; }
};

std::vector<Entry> with_weight(Span values, Span weights) {
  std::vector<Entry> entries;
  entries.reserve(values.size());
  for (size_t row = 0; row < values.size(); ++row) {
    if (weights[row] > 0) entries.push_back({values[row], weights[row]});
  }
  require(!entries.empty(), "a row of positive weight");
  return entries;
}

// WeightedSample sorts, which would cost more than the rest of an update. This is linear: it halves
// the range that holds the median.
double median_of(std::vector<Entry>& entries, double total_weight) {
  const double half = total_weight / 2, rounding = 1e-12 * total_weight;
  auto low = entries.begin(), high = entries.end();
  double before = 0;
  while (high - low > 1) {
    const auto middle = low + (high - low) / 2;
    std::nth_element(low, middle, high);
    double reached = before;
    for (auto entry = low; entry != middle; ++entry) reached += entry->weight;
    if (reached > half + rounding) {
      high = middle;
    } else {
      before = reached;
      low = middle;
    }
  }
  if (before < half - rounding || low == entries.begin()) return low->value;
  return (std::max_element(entries.begin(), low)->value + low->value) / 2;
}

}  // namespace

double weighted_median(Span values, Span weights) {
  std::vector<Entry> entries = with_weight(values, weights);
  return median_of(entries, total(weights));
}

Stabilisation::Stabilisation(const std::string& name)
    : median_(name == "MAD"), active_(name != "none") {
  require(median_ || !active_ || name == "L2", "a known stabilization");
}

double Stabilisation::spread(Span gradient, Span weights) {
  if (!active_) return 1;
  const double total_weight = total(weights);
  double spread = 0;
  if (median_) {
    std::vector<Entry> entries = with_weight(gradient, weights);
    const double centre = median_of(entries, total_weight);
    for (Entry& entry : entries) entry.value = std::abs(entry.value - centre);
    spread = median_of(entries, total_weight);
    fell_back_ |= spread < kLeastSpread;
  }
  if (spread < kLeastSpread) {
    const double squares =
        kernels().weighted_squares(gradient.data(), 0, weights.data(), std::ssize(gradient));
    spread = std::clamp(std::sqrt(squares / total_weight), kLeastSpread, kGreatestSpread);
  }
  return spread;
}

}  // namespace statboost::lss
