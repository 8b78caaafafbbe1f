#include <bit>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "core/operation.h"
#include "core/parallel.h"
#include "core/random.h"
#include "data/frame.h"

namespace statboost {
namespace {

using Hashes = std::vector<std::uint64_t>;

std::uint64_t mixed_in(std::uint64_t hash, double value) {
  return Random(hash, std::isnan(value) ? 1 : std::bit_cast<std::uint64_t>(value + 0.0)).next();
}

// Rows with the same hash share a code. Codes count up in the order of first appearance.
struct Coding {
  explicit Coding(const Hashes& hashes) {
    std::unordered_map<std::uint64_t, Index> known(hashes.size());
    for (size_t row = 0; row < hashes.size(); ++row) {
      if (row % 65536 == 0) check_current();
      const auto [entry, fresh] = known.try_emplace(hashes[row], std::ssize(firsts));
      if (fresh) firsts.push_back(row);
      codes.push_back(static_cast<double>(entry->second));
    }
  }

  Numbers codes;
  std::vector<size_t> firsts;  // the first row of each code
};

// Which rows are the same in all columns, and how many would differ if the columns were unrelated.
Value identical(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  const Index rows = std::ssize(frame.column(0));
  Hashes hashes(rows), shuffled(rows);
  for (Index j = 0; j < frame.size(); ++j) {
    context.check();
    const Span column = frame.column(j, rows);
    Random random(1, j);
    for (Index row = 0; row < rows; ++row) {
      hashes[row] = mixed_in(hashes[row], column[row]);
      shuffled[row] = mixed_in(shuffled[row], column[random.below(rows)]);
    }
  }
  Coding coding(hashes);
  return Value::record({{"codes", std::move(coding.codes)},
                        {"distinct", std::ssize(coding.firsts)},
                        {"byChance", std::ssize(Coding(shuffled).firsts)}});
}

// For each key, the other columns that never differ among rows with the same value of it.
Value determined(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  const std::vector<Index> keys = request["keys"].integers(0, frame.size() - 1);
  const Index rows = std::ssize(frame.column(0));
  Value::List results(keys.size());
  parallel_for(
      context, std::ssize(keys), 50 * static_cast<double>(rows * std::ssize(keys)), [&](Index k) {
        Hashes hashes;
        for (const double value : frame.column(keys[k], rows)) hashes.push_back(mixed_in(0, value));
        const Coding coding(hashes);
        Numbers followers;
        for (Index j = 0; j < frame.size(); ++j) {
          context.check();
          const Span column = frame.column(j, rows);
          const auto agrees = [&](Index row) {
            const double first = column[coding.firsts[static_cast<size_t>(coding.codes[row])]];
            return column[row] == first || (std::isnan(first) && std::isnan(column[row]));
          };
          Index row = 0;
          while (row < rows && agrees(row)) ++row;
          if (row == rows && j != keys[k]) followers.push_back(static_cast<double>(j));
        }
        results[k] = std::move(followers);
      });
  return results;
}

const Operation identical_operation("autoboost.identical", identical);
const Operation determined_operation("autoboost.determined", determined);

}  // namespace
}  // namespace statboost
