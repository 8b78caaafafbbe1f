#include <cmath>

#include "core/operation.h"
#include "core/order.h"
#include "core/parallel.h"
#include "data/frame.h"

namespace statboost {
namespace {

constexpr double kLinearShare = 0.35;
constexpr double kSpikeShare = 0.5;

// The values that occur, rising, and how often.
struct Tally {
  explicit Tally(Span column) {
    Numbers sorted;
    std::ranges::copy_if(column, std::back_inserter(sorted),
                         [](double value) { return !std::isnan(value); });
    sort_rising(sorted);
    for (double value : sorted) {
      if (values.empty() || value != values.back()) {
        values.push_back(value + 0.0);
        counts.push_back(0);
      }
      ++counts.back();
    }
    present = static_cast<double>(sorted.size());
    if (!sorted.empty()) median = sorted[sorted.size() / 2] + 0.0;
  }

  Numbers values, counts;
  double present = 0, median = kMissing;
};

// Each value's place from 0 to 1: mostly its rank, and by kLinearShare the value itself, which
// keeps some room for a long tail. A spike counts for a part of the other rows at most, so that it
// is set well apart from its neighbours without crowding the rest together.
Numbers places_of(const Tally& tally) {
  const double heaviest = kSpikeShare * (tally.present - std::ranges::max(tally.counts));
  const auto mass = [&](size_t k) { return std::min(tally.counts[k], std::max(1.0, heaviest)); };
  Numbers places(tally.values.size());
  for (size_t k = 1; k < places.size(); ++k) places[k] = places[k - 1] + mass(k - 1) + mass(k);
  const double ranks = places.back(), low = tally.values.front(), high = tally.values.back();
  for (size_t k = 1; k < places.size(); ++k) {
    places[k] = (1 - kLinearShare) * places[k] / ranks +
                kLinearShare * (tally.values[k] - low) / (high - low);
  }
  return places;
}

// Up to `size` knots at values whose places are about equally spaced, and the share of the rows
// that the linear spline of each carries.
Value axis(const Tally& tally, const Numbers& all_places, Index size) {
  const Index distinct = std::ssize(all_places);
  Numbers knots, places;
  for (Index k = 0; k < std::min(size, distinct); ++k) {
    Index nearest = k;
    if (distinct > size) {
      const double target = static_cast<double>(k) / static_cast<double>(size - 1);
      nearest =
          std::min(distinct - 1, std::ranges::lower_bound(all_places, target) - all_places.begin());
      if (nearest > 0 && target - all_places[nearest - 1] < all_places[nearest] - target) --nearest;
    }
    if (!knots.empty() && knots.back() == tally.values[nearest]) continue;
    knots.push_back(tally.values[nearest]);
    places.push_back(all_places[nearest]);
  }
  Numbers shares(knots.size());
  for (Index k = 0, upper = 1; k < distinct && knots.size() > 1; ++k) {
    while (upper + 1 < std::ssize(knots) && knots[upper] < tally.values[k]) ++upper;
    const double place = (tally.values[k] - knots[upper - 1]) / (knots[upper] - knots[upper - 1]);
    shares[upper - 1] += (1 - place) * tally.counts[k] / tally.present;
    shares[upper] += place * tally.counts[k] / tally.present;
  }
  return Value::record({{"knots", knots}, {"places", places}, {"shares", shares}});
}

Value profile_column(Span column, const Value& request) {
  const Tally tally(column);
  const auto is_whole = [](double value) { return value == std::floor(value); };
  const auto commonest = std::ranges::max_element(tally.counts) - tally.counts.begin();
  const bool empty = tally.values.empty();
  Value::List axes;
  if (tally.values.size() > 1) {
    const Numbers places = places_of(tally);
    for (Index size : request["sizes"].integers(2, 1000)) axes.push_back(axis(tally, places, size));
  }
  const auto end = [&](size_t outer, size_t inner) {
    if (tally.values.size() < 2) return Value();
    return Value::record({{"value", tally.values[outer]},
                          {"count", tally.counts[outer]},
                          {"next", tally.values[inner]},
                          {"nextCount", tally.counts[inner]}});
  };
  return Value::record({{"lowest", end(0, 1)},
                        {"highest", end(tally.values.size() - 1, tally.values.size() - 2)},
                        {"present", tally.present},
                        {"distinct", std::ssize(tally.values)},
                        {"whole", std::ranges::all_of(tally.values, is_whole)},
                        {"median", tally.median},
                        {"mode", empty ? kMissing : tally.values[commonest]},
                        {"modeCount", empty ? 0.0 : tally.counts[commonest]},
                        {"axes", axes}});
}

Value profile(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  Value::List profiles(frame.size());
  const Index cells = frame.size() > 0 ? frame.size() * std::ssize(frame.column(0)) : 0;
  parallel_for(context, frame.size(), 100 * static_cast<double>(cells), [&](Index column) {
    context.check();
    profiles[column] = profile_column(frame.column(column), request);
  });
  return profiles;
}

const Operation operation("autoboost.profile", profile);

}  // namespace
}  // namespace statboost
