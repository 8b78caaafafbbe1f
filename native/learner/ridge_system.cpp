#include "learner/ridge_system.h"

#include <numeric>

#include "core/memory.h"

namespace statboost {

namespace {

constexpr Index kAlwaysDense = 200;
constexpr Index kLargestDense = 2000;

// The groups of columns that neither matrix ties to any other, each in rising order.
std::vector<std::vector<Index>> independent_blocks(const Sparse& gram, const Sparse& penalty) {
  std::vector<Index> leader(gram.cols());
  std::iota(leader.begin(), leader.end(), 0);
  const auto find = [&](Index column) {
    while (leader[column] != column) column = leader[column] = leader[leader[column]];
    return column;
  };
  const auto join = [&](Index row, Index column, double value) {
    const Index a = find(row), b = find(column);
    if (value != 0) leader[std::max(a, b)] = std::min(a, b);
  };
  for_entries(gram, join);
  for_entries(penalty, join);
  std::vector<std::vector<Index>> blocks;
  std::vector<Index> block_of(gram.cols());
  for (Index column = 0; column < gram.cols(); ++column) {
    if (find(column) == column) {
      block_of[column] = std::ssize(blocks);
      blocks.emplace_back();
    }
    blocks[block_of[find(column)]].push_back(column);
  }
  return blocks;
}

Index half_bandwidth(const Sparse& matrix) {
  Index band = 0;
  for_entries(matrix, [&](Index row, Index column, double value) {
    if (value != 0) band = std::max(band, std::abs(row - column));
  });
  return band;
}

}  // namespace

Matrix RidgeSystem::inverse(Index size) {
  check_memory(32 * static_cast<double>(size) * static_cast<double>(size), "its inverse");
  Matrix result(size, size);
  Numbers unit(size);
  for (Index column = 0; column < size; ++column) {
    unit[column] = 1;
    result.col(column) = solve(unit);
    unit[column] = 0;
  }
  return result;
}

double typical_ratio(const Vector& gram_diagonal, const Vector& penalty_diagonal) {
  double logarithms = 0, count = 0;
  for (Index j = 0; j < gram_diagonal.size(); ++j) {
    if (!(gram_diagonal[j] > 0 && penalty_diagonal[j] > 0)) continue;
    logarithms += std::log(gram_diagonal[j]) - std::log(penalty_diagonal[j]);
    ++count;
  }
  return count > 0 ? std::exp(logarithms / count) : 1;
}

std::unique_ptr<RidgeSystem> make_ridge_system(const Sparse& gram, const Sparse& penalty,
                                               const Context& context) {
  if (!gram.coeffs().allFinite())
    fail("BAD_DATA", "its values overflow when squared; rescale them.");
  auto blocks = independent_blocks(gram, penalty);
  const auto& largest = *std::ranges::max_element(blocks, {}, &std::vector<Index>::size);
  const Index size = std::ssize(largest);
  Index entries = 0;
  for (Index column : largest) {
    entries += std::max(gram.col(column).nonZeros(), penalty.col(column).nonZeros());
  }
  if (size > kAlwaysDense && blocks.size() == 1) {
    const Index band = std::max(half_bandwidth(gram), half_bandwidth(penalty));
    // A well filled band, as the product of a spline with anything has.
    if (band < size / 3 && band <= kLargestDense && entries >= size * band / 4) {
      return make_band_system(gram, penalty, band, context);
    }
  }
  if (size > kAlwaysDense && entries < size * size / 4) {
    return make_sparse_system(gram, penalty, context);
  }
  if (size > kLargestDense) {
    fail("TOO_LARGE", "it has ", size, " columns that all overlap; the limit is ", kLargestDense,
         ".");
  }
  return make_spectral_system(gram, penalty, std::move(blocks), context);
}

}  // namespace statboost
