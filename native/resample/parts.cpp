// Cuts the rows into parts of given sizes, for a test set or for folds.

#include <cmath>
#include <numeric>

#include "core/memory.h"
#include "core/operation.h"
#include "core/order.h"
#include "core/random.h"
#include "core/seed.h"
#include "core/sizes.h"

namespace statboost {
namespace {

using Indices = std::vector<Index>;

Indices shuffled(Index count, Random& random) {
  Indices items(count);
  std::iota(items.begin(), items.end(), 0);
  random.shuffle(items, count);
  return items;
}

// Labels numbered from 0 in the order of their first rows, so that none is without a row.
struct Labels {
  Labels(const Value& codes, Index rows) : of_row(rows) {
    if (!codes.present()) return;
    require(std::ssize(codes.numbers()) == rows, "a label for each row");
    of_row = codes.integers(0, kLargestIndex);
    Indices numbers(std::ranges::max(of_row) + 1, -1);
    count = 0;
    for (Index& label : of_row) {
      if (numbers[label] < 0) numbers[label] = count++;
      label = numbers[label];
    }
  }
  Indices of_row;
  Index count = 1;
};

// Runs of units in a row, the unit k having the rows up to `ends[k]`, with about the given sizes.
// Gives each unit's part. Every part has a unit.
Indices cut_into_runs(Span ends, Span sizes) {
  const Index units = std::ssize(ends), parts = std::ssize(sizes);
  require(parts >= 1 && parts <= units, "a unit for each part");
  Indices part_of(units, parts - 1);
  double wanted = 0;
  for (Index part = 0, unit = 0; part + 1 < parts; ++part) {
    wanted += sizes[part];
    do {
      part_of[unit++] = part;
    } while (units - unit > parts - 1 - part && ends[unit] - wanted <= wanted - ends[unit - 1]);
  }
  return part_of;
}

// Whole groups in parts. They start in runs of a random order, and are then moved or swapped at
// random wherever that brings the parts nearer to their sizes, overall and in each stratum. Placing
// the largest first would balance as well, but would put them in the same part under every seed.
class GroupedParts {
 public:
  GroupedParts(const Labels& groups, const Labels& strata, Span sizes, Random& random)
      : parts_(std::ssize(sizes)),
        tallies_(groups.count),
        totals_(strata.count + 1),
        members_(parts_),
        part_of_(groups.count) {
    tally(groups, strata);
    check_memory(8 * product_of(parts_, std::ssize(totals_)), "The strata of the folds");
    for (const double size : sizes) {
      for (const double total : totals_) excess_.push_back(-total * size / totals_[0]);
    }
    const Indices order = shuffled(groups.count, random);
    Numbers ends;
    double end = 0;
    for (const Index group : order) ends.push_back(end += tallies_[group][0].rows);
    const Indices runs = cut_into_runs(ends, sizes);
    for (Index k = 0; k < groups.count; ++k) shift(order[k], part_of_[order[k]] = runs[k], 1);
  }

  Index part_of(Index group) const { return part_of_[group]; }

  void try_change(Random& random) {
    const Index one = random.below(std::ssize(part_of_)),
                other = random.below(std::ssize(part_of_));
    const Index from = part_of_[one], to = part_of_[other];
    if (from == to) return;
    const bool swap = members_[from] == 1 || random.below(2) == 1;
    double change = move(one, to);
    if (swap) change += move(other, from);
    if (change < -1e-12) return;
    move(one, from);
    if (swap) move(other, to);
  }

 private:
  // The rows of a group in one stratum. The stratum 0 is that of all rows.
  struct Tally {
    Index stratum;
    double rows;
  };

  void tally(const Labels& groups, const Labels& strata) {
    std::vector<std::pair<Index, Index>> cells;
    for (size_t row = 0; row < groups.of_row.size(); ++row)
      cells.emplace_back(groups.of_row[row], strata.of_row[row] + 1);
    sort_rising(cells);
    for (const auto& [group, stratum] : cells) {
      std::vector<Tally>& own = tallies_[group];
      if (own.empty()) own.push_back({0, 0});
      if (own.back().stratum != stratum) own.push_back({stratum, 0});
      ++own[0].rows;
      ++own.back().rows;
      ++totals_[0];
      ++totals_[stratum];
    }
  }

  // Adds a group to a part, or with the sign -1 takes it out. Gives the change in the imbalance:
  // the squared excesses, each over the rows of its stratum.
  double shift(Index group, Index part, int sign) {
    members_[part] += sign;
    double change = 0;
    for (const auto& [stratum, rows] : tallies_[group]) {
      double& excess = excess_[part * std::ssize(totals_) + stratum];
      change += rows * (2 * sign * excess + rows) / totals_[stratum];
      excess += sign * rows;
    }
    return change;
  }

  double move(Index group, Index part) {
    const double leaving = shift(group, part_of_[group], -1);
    return leaving + shift(group, part_of_[group] = part, 1);
  }

  Index parts_;
  std::vector<std::vector<Tally>> tallies_;
  Numbers totals_, excess_;
  Indices members_, part_of_;
};

Value by_groups(const Value& request, const Context& context) {
  const Index rows = std::ssize(request["groups"].numbers());
  require(rows > 0, "rows to share out");
  const Labels groups(request["groups"], rows);
  Random random(read_seed(request["seed"]), 0);
  GroupedParts parts(groups, Labels(request["strata"], rows), request["sizes"].numbers(), random);
  for (Index trial = 0; trial < 20'000 + 4 * groups.count; ++trial) {
    context.check();
    parts.try_change(random);
  }
  Numbers result;
  for (const Index group : groups.of_row)
    result.push_back(static_cast<double>(parts.part_of(group)));
  return result;
}

Value by_time(const Value& request, const Context&) {
  const Span time = request["time"].numbers();
  Numbers ends;
  Indices moment_of(time.size());
  double last = kMissing, seen = 0;
  for (const Index row : rising_order(time)) {
    if (time[row] != last) ends.push_back(0);
    last = time[row];
    ends.back() = ++seen;
    moment_of[row] = std::ssize(ends) - 1;
  }
  const Indices runs = cut_into_runs(ends, request["sizes"].numbers());
  Numbers result;
  for (const Index moment : moment_of) result.push_back(static_cast<double>(runs[moment]));
  return result;
}

// Takes rows at even steps through the shuffled strata, which gives exactly `count` of them, and
// each stratum its share to within a row.
Value by_rows(const Value& request, const Context&) {
  const Index rows = request["rows"].integer(1), count = request["count"].integer(0, rows);
  const Labels strata(request["strata"], rows);
  Random random(read_seed(request["seed"]), 0);
  const Indices places = shuffled(strata.count, random);
  std::vector<Indices> members(strata.count);
  for (const Index row : shuffled(rows, random)) members[places[strata.of_row[row]]].push_back(row);
  Numbers result(rows);
  Index progress = random.below(rows);
  for (const Indices& stratum : members) {
    for (const Index row : stratum) {
      result[row] = (progress += count) >= rows;
      progress %= rows;
    }
  }
  return result;
}

Value count_distinct(const Value& request, const Context&) {
  const Span given = request["values"].numbers();
  Index count = 0;
  double last = kMissing;
  for (const Index row : rising_order(given)) {
    count += given[row] != last;
    last = given[row];
  }
  return count;
}

const Operation groups_operation("resample.partsByGroups", by_groups);
const Operation time_operation("resample.partsByTime", by_time);
const Operation rows_operation("resample.partsByRows", by_rows);
const Operation distinct_operation("resample.countDistinct", count_distinct);

}  // namespace
}  // namespace statboost
