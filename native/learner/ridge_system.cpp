#include "learner/ridge_system.h"

#include <cmath>
#include <numeric>

#include "core/memory.h"
#include "core/sizes.h"

namespace statboost {

namespace {

constexpr Index kAlwaysDense = 200;
constexpr Index kLargestDense = 2000;

// Sums lose as many digits as these ratios have: between the columns' scales, and between lambda
// and the balance.
constexpr double kWidestGrade = 1e7;
constexpr double kReach = 1e8;

// The groups of columns that neither matrix ties to any other.
std::vector<ColumnBlock> independent_blocks(const Sparse& gram, const Sparse& penalty) {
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
  std::vector<ColumnBlock> blocks;
  std::vector<Index> block_of(gram.cols());
  for (Index column = 0; column < gram.cols(); ++column) {
    if (find(column) == column) {
      block_of[column] = std::ssize(blocks);
      blocks.emplace_back();
    }
    blocks[block_of[find(column)]].members.push_back(column);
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

// The lambdas at which the penalty comes to weigh as much as the data of some columns.
struct Grade {
  double least = kInfinity, most = 0;
  double shifted = kInfinity;  // the least for the part of the penalty that is due to their means

  void include(const Grade& other) {
    least = std::min(least, other.least);
    most = std::max(most, other.most);
    shifted = std::min(shifted, other.shifted);
  }
  bool is_wide() const { return most > kWidestGrade * least; }
};

// For each column. Those that the penalty ties together share a unit, so they are judged as one: a
// spline that few rows reach is no column of small units.
std::vector<Grade> grades_of(const Sparse& gram, const Penalty& penalty) {
  const Vector data = gram.diagonal(), given = penalty.given().diagonal(),
               working = penalty.working().diagonal();
  std::vector<Grade> grades(gram.cols());
  for (const ColumnBlock& tied : independent_blocks(penalty.given(), penalty.given())) {
    const double weight = data(tied.members).sum(), own = given(tied.members).sum();
    if (!(weight > 0 && own > 0)) continue;
    const double shift = std::max(0.0, working(tied.members).sum() - own);
    for (Index column : tied.members)
      grades[column] = {weight / (own + shift), weight / own, weight / shift};
  }
  return grades;
}

// Whether factors of G + lambda K are accurate at the lambda that is wanted.
bool resolves(RidgeSystem& system, const Grade& grade, Strength wanted) {
  const double low = system.balance() / kReach;
  const double high = kReach * std::min(system.balance(), grade.shifted);
  if (high <= low) return false;
  const bool reaches_zero = grade.least > 1e3 * low;
  if (std::isnan(wanted.df)) return wanted.lambda <= high && (reaches_zero || wanted.lambda >= low);
  // The df may be all but level where factors end, so some room must be left.
  return system.df(high) + 1e-3 < wanted.df && (reaches_zero || wanted.df < system.df(low) - 1e-3);
}

// Null unless the equations are accurate in the coordinates that are reported.
std::unique_ptr<RidgeSystem> make_if_ridge(const Sparse& gram, const Penalty& penalty,
                                           const std::vector<Grade>& grades, Strength wanted,
                                           const Context& context) {
  const Vector diagonal = penalty.given().diagonal();
  if (half_bandwidth(penalty.given()) > 0 || !(diagonal.minCoeff() > 0)) return nullptr;
  auto system = make_reported_system(gram, penalty, context);
  const double balance = system->balance(), low = 1e-4 * balance;
  // Uncentred, two columns whose means dwarf their spread cannot be told apart.
  const auto is_far = [&](const Grade& grade) { return kWidestGrade * grade.shifted < balance; };
  if (std::ranges::count_if(grades, is_far) > 1) return nullptr;
  const bool reached = std::isnan(wanted.df) ? wanted.lambda >= low : wanted.df < system->df(low);
  return reached ? std::move(system) : nullptr;
}

// Null unless the largest block is large and sparse.
std::unique_ptr<RidgeSystem> make_factored(const Sparse& gram, const Sparse& penalty,
                                           const std::vector<Index>& largest, size_t blocks,
                                           const Context& context) {
  const Index size = std::ssize(largest);
  if (size <= kAlwaysDense) return nullptr;
  Index entries = 0;
  for (Index column : largest) {
    entries += std::max(gram.col(column).nonZeros(), penalty.col(column).nonZeros());
  }
  if (blocks == 1) {
    const Index band = std::max(half_bandwidth(gram), half_bandwidth(penalty));
    // A well filled band, as the product of a spline with anything has.
    if (band < size / 3 && band <= kLargestDense &&
        entries >= std::floor(product_of(size, band) / 4)) {
      return make_band_system(gram, penalty, band, context);
    }
  }
  const bool sparse = entries < std::floor(product_of(size, size) / 4);
  return sparse ? make_sparse_system(gram, penalty, context) : nullptr;
}

}  // namespace

Penalty::Penalty(Sparse given, std::shared_ptr<const Sparse> reporting)
    : given_(std::move(given)), reporting_(std::move(reporting)) {
  if (reporting_) working_ = congruence(given_, *reporting_);
}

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

std::unique_ptr<RidgeSystem> make_ridge_system(const Sparse& gram, const Penalty& penalty,
                                               Strength wanted, const Context& context) {
  if (!gram.coeffs().allFinite())
    fail("BAD_DATA", "its values overflow when squared; rescale them.");
  auto blocks = independent_blocks(gram, penalty.working());
  const ColumnBlock& largest = *std::ranges::max_element(
      blocks, {}, [](const ColumnBlock& block) { return block.members.size(); });
  const Index size = std::ssize(largest.members);
  if (size == 1) return make_spectral_system(gram, penalty, blocks, context);

  const std::vector<Grade> grades = grades_of(gram, penalty);
  Grade whole;
  bool graded = false;
  for (ColumnBlock& block : blocks) {
    Grade grade;
    for (Index column : block.members) grade.include(grades[column]);
    graded |= block.graded = grade.is_wide();
    whole.include(grade);
  }
  auto factored = make_factored(gram, penalty.working(), largest.members, blocks.size(), context);
  if (factored) {
    if (!graded || resolves(*factored, whole, wanted)) return factored;
    if (auto ridge = make_if_ridge(gram, penalty, grades, wanted, context)) return ridge;
    if (size > kLargestDense) return factored;
  }
  if (size > kLargestDense) {
    fail("TOO_LARGE", "it has ", size, " columns that all overlap; the limit is ", kLargestDense,
         ".");
  }
  return make_spectral_system(gram, penalty, blocks, context);
}

}  // namespace statboost
