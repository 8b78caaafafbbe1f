#include "mixed/sparse_cholesky.h"

#include <Eigen/OrderingMethods>
#include <cmath>
#include <numeric>

#include "core/kernels.h"
#include "core/memory.h"
#include "core/parallel.h"
#include "core/sizes.h"
#include "core/sparse.h"

namespace statboost::mixed {

namespace {

using Entry = SparseCholesky::Entry;
using Panel = Eigen::Ref<Matrix>;

constexpr Index kPanel = 48;
constexpr Index kMostDense = 6000;

// What a factor and its inverse take, in one unit: a dense matrix, and a sparse column.
constexpr double dense_cost(double size) { return size * size * (size + 100); }
constexpr double sparse_cost(double entries) { return 32 * entries * entries; }
constexpr double kMostCost = dense_cost(kMostDense);

std::vector<int> minimum_degree_places(Index size, const std::vector<Entry>& entries) {
  Entries ones;
  ones.reserve(entries.size());
  for (const auto [row, column] : entries) ones.emplace_back(row, column, 1.0);
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> order;
  Eigen::AMDOrdering<int>()(sparse_from(size, size, ones), order);
  std::vector<int> places(size);
  for (int place = 0; place < size; ++place) places[order.indices()[place]] = place;
  return places;
}

void add_product_in_parallel(const MatrixView& left, const MatrixView& right, Panel out,
                             const Context& context) {
  const Blocks blocks(left.rows(), 128);
  const auto work = product_of(left.size(), right.cols()) / 8;
  parallel_for(context, blocks.count(), work, [&](Index block) {
    context.check();
    const Range rows = blocks[block];
    add_product(left.middleRows(rows.begin, rows.size()), right,
                out.middleRows(rows.begin, rows.size()));
  });
}

// Takes the columns `done` of L D L' from the columns `next`, on and below the first of those.
void subtract_columns(Panel matrix, Range done, Range next, const Context& context) {
  const Index below = matrix.rows() - next.begin;
  Matrix right(done.size(), next.size());
  for (Index j = 0; j < next.size(); ++j) {
    for (Index k = done.begin; k < done.end; ++k)
      right(k - done.begin, j) = -matrix(k, k) * matrix(next.begin + j, k);
  }
  add_product_in_parallel(matrix.block(next.begin, done.begin, below, done.size()), right,
                          matrix.block(next.begin, next.begin, below, next.size()), context);
}

// In the lower triangle; the upper one is spoilt. Returns the log determinant, or NaN.
double factor_dense(Panel matrix, const Context& context) {
  const Index size = matrix.rows();
  double log_determinant = 0;
  for (Index first = 0; first < size; first += kPanel) {
    const Index end = std::min(size, first + kPanel);
    subtract_columns(matrix, {0, first}, {first, end}, context);
    for (Index j = first; j < end; ++j) {
      for (Index k = first; k < j; ++k)
        kernels().add_scaled(&matrix(j, k), 0, -matrix(k, k) * matrix(j, k), &matrix(j, j),
                             size - j);
      const double pivot = matrix(j, j);
      if (!(pivot > 0)) return kMissing;
      log_determinant += std::log(pivot);
      matrix.col(j).tail(size - j - 1) /= pivot;
    }
  }
  return log_determinant;
}

// Takahashi's recurrence, by panels from the last. It fills both triangles.
void invert_dense(const MatrixView& factor, Panel inverse, const Context& context) {
  for (Index end = factor.rows(); end > 0; end -= kPanel) {
    const Index first = std::max<Index>(0, end - kPanel);
    const Index width = end - first, below = factor.rows() - end;
    // The inverse of the panel's own triangle of L.
    Matrix undo = Matrix::Identity(width, width);
    for (Index j = 0; j < width; ++j) {
      for (Index k = j; k < width; ++k) {
        for (Index i = k + 1; i < width; ++i)
          undo(i, j) -= factor(first + i, first + k) * undo(k, j);
      }
    }
    const Matrix slopes = product(factor.block(end, first, below, width), -undo);
    Matrix side = Matrix::Zero(below, width);
    add_product_in_parallel(inverse.bottomRightCorner(below, below), slopes, side, context);
    Matrix scaled = undo;
    for (Index i = 0; i < width; ++i) scaled.row(i) /= factor(first + i, first + i);
    Matrix corner = product(undo.transpose(), scaled);
    add_product(slopes.transpose(), side, corner);
    inverse.block(first, first, width, width) = corner;
    inverse.block(end, first, below, width) = side;
    inverse.block(first, end, width, below) = side.transpose();
  }
}

}  // namespace

// The pattern of the factor under one order, as its elimination tree.
struct SparseCholesky::Elimination {
  Elimination(std::vector<int> order, const std::vector<Entry>& entries, const Context& context)
      : places(std::move(order)),
        size(std::ssize(places)),
        starts(size + 1),
        columns(entries.size()),
        parents(size, -1),
        counts(size, 1) {
    for (const auto [row, column] : entries) ++starts[std::max(places[row], places[column])];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (const auto [row, column] : entries) {
      const auto [low, high] = std::minmax(places[row], places[column]);
      columns[--starts[high]] = low;
    }
    std::vector<int> marks(size, -1);
    // No choice of dense columns costs less, so a hopeless order is given up early.
    double least = 0;
    for (int row = 0; row < size; ++row) {
      context.check();
      for_columns(row, row, marks, [&](int column) {
        if (parents[column] < 0) parents[column] = row;
        least += 6.0 * counts[column]++;
      });
      if (least > kMostCost) return;
    }
    double before = 0;
    for (Index column = 0; column <= size; ++column) {
      const double total = before + dense_cost(static_cast<double>(size - column));
      if (total < cost) cost = total, sparse = column;
      if (column < size) before += sparse_cost(counts[column]);
    }
  }

  // Visits the columns before `end` in which `row` of L has an entry. Rows come in order.
  template <class Visit>
  void for_columns(int row, Index end, std::vector<int>& marks, Visit visit) const {
    for (Index k = starts[row]; k < starts[row + 1]; ++k) {
      for (int column = columns[k]; column < end && marks[column] != row;
           column = parents[column]) {
        marks[column] = row;
        visit(column);
      }
    }
  }

  std::vector<int> places;
  Index size;
  // The matrix's own lower triangle, by rows.
  std::vector<Index> starts;
  std::vector<int> columns;
  std::vector<int> parents, counts;
  Index sparse = 0;
  double cost = kInfinity;
};

SparseCholesky::SparseCholesky(std::vector<int> places, const std::vector<Entry>& entries,
                               const Context& context)
    : size_(std::ssize(places)) {
  Elimination best(std::move(places), entries, context);
  // The search for a better order cannot repay itself while the factor costs less than the entries.
  // It cannot be cancelled either, so it is left out where it could take over a few seconds.
  const auto count = static_cast<double>(entries.size());
  const bool brief = count < 4e6 && count * static_cast<double>(size_) < 1e11;
  if (brief && best.cost > sparse_cost(5) * count) {
    Elimination other(minimum_degree_places(size_, entries), entries, context);
    if (other.cost < best.cost) best = std::move(other);
  }
  if (best.cost > kMostCost) {
    fail("TOO_LARGE", "The crossed random terms tie too many of their ", size_,
         " effects together; the limit is about ", kMostDense,
         " outside the largest term. Leave out a term or a slope, or merge rare clusters.");
  }
  lay_out(best);
  positions_.reserve(entries.size());
  for (const auto [row, column] : entries) {
    const auto [low, high] = std::minmax(places_[row], places_[column]);
    positions_.push_back(position(high, low));
  }
}

void SparseCholesky::lay_out(const Elimination& elimination) {
  sparse_ = elimination.sparse;
  places_ = elimination.places;
  const Index dense = size_ - sparse_;
  double entries = product_of(dense, dense);
  for (Index column = 0; column < sparse_; ++column) entries += elimination.counts[column];
  check_memory(20 * entries, "The factor of the random effects");
  starts_ = {0};
  for (Index column = 0; column < sparse_; ++column)
    starts_.push_back(starts_.back() + elimination.counts[column]);
  const Index stored = starts_.back() + dense * dense;
  factor_.resize(stored);
  inverse_.resize(stored);
  rows_.resize(starts_.back());
  std::vector<Index> next = starts_;
  std::vector<int> marks(size_, -1);
  for (int row = 0; row < size_; ++row) {
    if (row < sparse_) rows_[next[row]++] = row;
    elimination.for_columns(row, std::min<Index>(row, sparse_), marks,
                            [&](int column) { rows_[next[column]++] = row; });
  }
}

Index SparseCholesky::position(Index row, Index column) const {
  if (column >= sparse_)
    return starts_.back() + (column - sparse_) * (size_ - sparse_) + row - sparse_;
  const int* rows = rows_.data();
  return std::lower_bound(rows + starts_[column], rows + starts_[column + 1], row) - rows;
}

Eigen::Map<Matrix> SparseCholesky::tail_of(Numbers& storage) const {
  return {storage.data() + starts_.back(), size_ - sparse_, size_ - sparse_};
}

// Calls visit(a, b, across) for the positions a <= b below the diagonal of a sparse column.
// `across` is the position of the entry in b's row and in the column of a's row, which the pattern
// has too.
template <class Visit>
void SparseCholesky::for_pairs(Index column, Visit visit) const {
  const Index end = starts_[column + 1];
  for (Index a = starts_[column] + 1; a < end; ++a) {
    const Index other = rows_[a];
    Index across = position(other, other);
    if (other >= sparse_) {
      for (Index b = a; b < end; ++b) visit(a, b, across + rows_[b] - other);
      continue;
    }
    for (Index b = a; b < end; ++b, ++across) {
      if (rows_[across] != rows_[b]) across = position(rows_[b], other);
      visit(a, b, across);
    }
  }
}

double SparseCholesky::factor(Span values, const Context& context) {
  std::ranges::fill(factor_, 0);
  for (size_t k = 0; k < values.size(); ++k) factor_[positions_[k]] = values[k];
  double log_determinant = 0;
  for (Index column = 0; column < sparse_; ++column) {
    context.check();
    const double pivot = factor_[starts_[column]];
    if (!(pivot > 0)) return kMissing;
    log_determinant += std::log(pivot);
    for (Index a = starts_[column] + 1; a < starts_[column + 1]; ++a) factor_[a] /= pivot;
    for_pairs(column, [&](Index a, Index b, Index across) {
      factor_[across] -= pivot * factor_[a] * factor_[b];
    });
  }
  return log_determinant + factor_dense(tail_of(factor_), context);
}

Numbers SparseCholesky::solve(Span right) const {
  Numbers x(size_);
  for (Index k = 0; k < size_; ++k) x[places_[k]] = right[k];
  for (Index j = 0; j < sparse_; ++j) {
    for (Index a = starts_[j] + 1; a < starts_[j + 1]; ++a) x[rows_[a]] -= factor_[a] * x[j];
  }
  for (Index j = sparse_; j < size_; ++j)
    kernels().add_scaled(&factor_[position(j, j)] + 1, 0, -x[j], &x[j] + 1, size_ - j - 1);
  for (Index j = size_ - 1; j >= sparse_; --j) {
    const double* column = &factor_[position(j, j)];
    x[j] = x[j] / *column - kernels().dot(column + 1, 0, &x[j] + 1, size_ - j - 1);
  }
  for (Index j = sparse_ - 1; j >= 0; --j) {
    x[j] /= factor_[starts_[j]];
    for (Index a = starts_[j] + 1; a < starts_[j + 1]; ++a) x[j] -= factor_[a] * x[rows_[a]];
  }
  Numbers solution(size_);
  for (Index k = 0; k < size_; ++k) solution[k] = x[places_[k]];
  return solution;
}

void SparseCholesky::invert(Numbers& at_entries, const Context& context) {
  invert_dense(tail_of(factor_), tail_of(inverse_), context);
  for (Index column = sparse_ - 1; column >= 0; --column) {
    context.check();
    const Index diagonal = starts_[column], end = starts_[column + 1];
    std::fill(inverse_.begin() + diagonal, inverse_.begin() + end, 0.0);
    for_pairs(column, [&](Index a, Index b, Index across) {
      inverse_[b] -= inverse_[across] * factor_[a];
      if (a != b) inverse_[a] -= inverse_[across] * factor_[b];
    });
    inverse_[diagonal] = 1 / factor_[diagonal];
    for (Index a = diagonal + 1; a < end; ++a) inverse_[diagonal] -= factor_[a] * inverse_[a];
  }
  at_entries.resize(positions_.size());
  for (size_t k = 0; k < positions_.size(); ++k) at_entries[k] = inverse_[positions_[k]];
}

}  // namespace statboost::mixed
