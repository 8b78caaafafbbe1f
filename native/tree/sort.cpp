#include "tree/sort.h"

#include <array>
#include <utility>

namespace statboost {

namespace {

constexpr Index kLeastForRadix = 96;

// A stable sort on the 3 * Bits bits above the row.
template <int Bits>
void radix_sort(std::vector<std::uint64_t>& keys, std::vector<std::uint64_t>& spare) {
  const auto digit = [](std::uint64_t key, int pass) {
    return (key >> (32 + Bits * pass)) & ((1 << Bits) - 1);
  };
  std::array<std::array<Row, 1 << Bits>, 3> starts{};
  for (const std::uint64_t key : keys) {
    ++starts[0][digit(key, 0)], ++starts[1][digit(key, 1)], ++starts[2][digit(key, 2)];
  }
  spare.resize(keys.size());
  for (int pass = 0; pass < 3; ++pass) {
    Row total = 0;
    for (Row& start : starts[pass]) total += std::exchange(start, total);
    for (const std::uint64_t key : keys) spare[starts[pass][digit(key, pass)]++] = key;
    keys.swap(spare);
  }
}

}  // namespace

// Sorts on a value's place in the range, cut to a few digits, and then within runs of equal places.
void RowSorter::sort(Span column, RowSpan rows, std::vector<Row>& sorted) {
  const Index size = std::ssize(rows);
  double lowest = kInfinity, highest = -kInfinity;
  for (const Row row : rows) {
    lowest = std::min(lowest, column[row]);
    highest = std::max(highest, column[row]);
  }
  const bool few = size < 4096;
  const double places = few ? 0x1p18 - 1 : 0x1p30 - 1;
  const double scale = std::min(places / (highest / 2 - lowest / 2), 1e300);
  keys_.resize(size);
  for (Index k = 0; k < size; ++k) {
    const auto place = static_cast<std::int64_t>((column[rows[k]] / 2 - lowest / 2) * scale);
    keys_[k] = static_cast<std::uint64_t>(place << 32 | rows[k]);
  }
  if (size < kLeastForRadix) {
    std::ranges::sort(keys_);
  } else if (few) {
    radix_sort<6>(keys_, spare_);
  } else {
    radix_sort<10>(keys_, spare_);
  }
  sorted.resize(size);
  for (Index k = 0; k < size; ++k) sorted[k] = static_cast<Row>(keys_[k] & 0xffffffff);
  const auto before = [&](Row a, Row b) {
    return std::pair(column[a], a) < std::pair(column[b], b);
  };
  for (Index begin = 0, end; begin < size; begin = end) {
    for (end = begin + 1; end < size && keys_[end] >> 32 == keys_[begin] >> 32;) ++end;
    const std::span run(sorted.begin() + begin, sorted.begin() + end);
    if (run.size() > 1 && !std::ranges::is_sorted(run, before)) std::ranges::sort(run, before);
  }
}

}  // namespace statboost
