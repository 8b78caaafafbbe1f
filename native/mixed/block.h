#pragma once

#include <cmath>
#include <type_traits>

#include "core/error.h"
#include "core/types.h"

namespace statboost::mixed {

inline constexpr Index kMostEffects = 6;

// A matrix as small as one cluster's effects. With its size fixed, a lone intercept is one double.
template <int Rows, int Columns = 1>
struct Block {
  double entries[Rows * Columns] = {};  // row after row

  static Block read(const double* values) {
    Block result;
    std::copy_n(values, Rows * Columns, result.entries);
    return result;
  }

  static Block identity() {
    Block result;
    for (int i = 0; i < Rows; ++i) result(i, i) = 1;
    return result;
  }

  double& operator()(int row, int column = 0) { return entries[row * Columns + column]; }
  double operator()(int row, int column = 0) const { return entries[row * Columns + column]; }

  Block<Columns, Rows> transposed() const {
    Block<Columns, Rows> result;
    for (int i = 0; i < Rows; ++i) {
      for (int j = 0; j < Columns; ++j) result(j, i) = (*this)(i, j);
    }
    return result;
  }

  Block& operator+=(const Block& other) {
    for (int k = 0; k < Rows * Columns; ++k) entries[k] += other.entries[k];
    return *this;
  }

  friend Block operator*(double factor, Block block) {
    for (double& entry : block.entries) entry *= factor;
    return block;
  }
  friend Block operator+(Block left, const Block& right) { return left += right; }
  friend Block operator-(Block left, const Block& right) { return left += -1 * right; }

  friend double dot(const Block& left, const Block& right) {
    double sum = left.entries[0] * right.entries[0];
    for (int k = 1; k < Rows * Columns; ++k) sum += left.entries[k] * right.entries[k];
    return sum;
  }
};

template <int Rows, int Depth, int Columns>
Block<Rows, Columns> operator*(const Block<Rows, Depth>& left, const Block<Depth, Columns>& right) {
  Block<Rows, Columns> result;
  for (int i = 0; i < Rows; ++i) {
    for (int j = 0; j < Columns; ++j) {
      result(i, j) = left(i, 0) * right(0, j);
      for (int k = 1; k < Depth; ++k) result(i, j) += left(i, k) * right(k, j);
    }
  }
  return result;
}

template <int Q>
Block<Q, Q> outer(const Block<Q>& left, const Block<Q>& right) {
  return left * right.transposed();
}

// Inverts a symmetric matrix in place and returns its determinant; NaN unless positive definite.
template <int Q>
double invert(Block<Q, Q>& matrix) {
  double determinant = 1;
  for (int k = 0; k < Q; ++k) {
    const double pivot = matrix(k, k);
    if (!(pivot > 0)) return kMissing;
    determinant *= pivot;
    matrix(k, k) = 1;
    for (int j = 0; j < Q; ++j) matrix(k, j) /= pivot;
    for (int i = 0; i < Q; ++i) {
      if (i == k) continue;
      const double factor = matrix(i, k);
      matrix(i, k) = 0;
      for (int j = 0; j < Q; ++j) matrix(i, j) -= factor * matrix(k, j);
    }
  }
  return determinant;
}

// A lower triangle travels row after row, without its zeros.
constexpr Index triangle_size(Index size) { return size * (size + 1) / 2; }

template <int Q>
Block<Q, Q> read_triangle(const double* values) {
  Block<Q, Q> result;
  for (int i = 0; i < Q; ++i) {
    for (int j = 0; j <= i; ++j) result(i, j) = *values++;
  }
  return result;
}

template <int Q>
void write_triangle(const Block<Q, Q>& matrix, double* values) {
  for (int i = 0; i < Q; ++i) {
    for (int j = 0; j <= i; ++j) *values++ = matrix(i, j);
  }
}

// Calls make(size) with the number of effects as a compile-time constant.
template <int Q = 1, class Make>
auto with_block_size(Index effects, Make make) {
  if constexpr (Q < kMostEffects) {
    if (effects > Q) return with_block_size<Q + 1>(effects, make);
  }
  require(effects == Q, "a number of random effects within the limit");
  return make(std::integral_constant<int, Q>());
}

}  // namespace statboost::mixed
