#pragma once

#include "core/simd/pack.h"

namespace statboost {
namespace {

// The sum of (x - centre)^Power * v.
template <int Power>
double power_sum(const double* x, double centre, const double* v, Size size) {
  const auto raised = [centre](auto value) {
    return Power == 1 ? value - centre : (value - centre) * (value - centre);
  };
  Pack sums[4] = {};
  Size i = 0;
  for (; i + 4 * kLanes <= size; i += 4 * kLanes) {
    for (Size k = 0; k < 4; ++k) {
      sums[k] += raised(load(x + i + k * kLanes)) * load(v + i + k * kLanes);
    }
  }
  for (; i + kLanes <= size; i += kLanes) sums[0] += raised(load(x + i)) * load(v + i);
  const Pack sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  double total = 0;
  for (Size lane = 0; lane < kLanes; ++lane) total += sum[lane];
  for (; i < size; ++i) total += raised(x[i]) * v[i];
  return total;
}

void extremes(const double* x, Size size, double* out) {
  Pack lowest = x[0] - Pack{}, highest = lowest, sum{};
  Size i = 0;
  for (; i + kLanes <= size; i += kLanes) {
    const Pack values = load(x + i);
    lowest = values < lowest ? values : lowest;
    highest = values > highest ? values : highest;
    sum += values - x[0];
  }
  out[0] = out[1] = x[0];
  out[2] = 0;
  const auto include = [out](double low, double high, double term) {
    if (low < out[0]) out[0] = low;
    if (high > out[1]) out[1] = high;
    out[2] += term;
  };
  for (Size lane = 0; lane < kLanes; ++lane) include(lowest[lane], highest[lane], sum[lane]);
  for (; i < size; ++i) include(x[i], x[i], x[i] - x[0]);
}

void change_moments(const double* now, double* before, const double* factor, const double* step,
                    const double* w, Size size, double* out) {
  Pack sums[3] = {};
  for (Size i = 0; i < size; i += kLanes) {
    const Size rest = size - i;
    const Pack values = load_part(now + i, rest);
    const Pack a = values - load_part(before + i, rest);
    const Pack b = load_part(factor + i, rest) * load_part(step + i, rest);
    Pack weights = load_part(w + i, rest);
    for (Size lane = rest; lane < kLanes; ++lane) weights[lane] = 0;
    sums[0] += weights * a * a;
    sums[1] += weights * b * b;
    sums[2] += weights * a * b;
    store_part(before + i, values, rest);
  }
  for (int k = 0; k < 3; ++k) {
    out[k] = 0;
    for (Size lane = 0; lane < kLanes; ++lane) out[k] += sums[k][lane];
  }
}

// Calls visit(h, v, w) on packs of the three arrays. Lanes past the end have the weight 0.
template <class Visit>
inline void for_weighted_packs(const double* h, const double* v, const double* w, Size size,
                               Visit visit) {
  Size i = 0;
  for (; i + kLanes <= size; i += kLanes) visit(load(h + i), load(v + i), load(w + i));
  if (i == size) return;
  Pack weights = load_part(w + i, size - i);
  for (Size lane = size - i; lane < kLanes; ++lane) weights[lane] = 0;
  visit(load_part(h + i, size - i), load_part(v + i, size - i), weights);
}

void line_moments(const double* h, const double* u, const double* w, Size size, double* out) {
  Pack sums[3] = {};
  for_weighted_packs(h, u, w, size, [&](Pack direction, Pack gradient, Pack weights) {
    const Pack weighted = weights * direction, product = weighted * gradient;
    sums[0] += product;
    sums[1] += weighted * direction;
    sums[2] += product * (direction * gradient);
  });
  for (int k = 0; k < 3; ++k) {
    for (Size lane = 0; lane < kLanes; ++lane) out[k] += sums[k][lane];
  }
}

template <int Power>
double weighted_power_sum(const double* h, const double* v, const double* w, Size size) {
  Pack sum{};
  for_weighted_packs(h, v, w, size, [&](Pack direction, Pack values, Pack weights) {
    sum += weights * (Power == 1 ? direction : direction * direction) * values;
  });
  double total = 0;
  for (Size lane = 0; lane < kLanes; ++lane) total += sum[lane];
  return total;
}

void add_scaled(const double* x, double centre, double scale, double* out, Size size) {
  Size i = 0;
  for (; i + kLanes <= size; i += kLanes) {
    store(out + i, load(out + i) + scale * (load(x + i) - centre));
  }
  if (const Size rest = size - i; rest > 0) {
    store_part(out + i, load_part(out + i, rest) + scale * (load_part(x + i, rest) - centre), rest);
  }
}

void rotate(double cosine, double sine, double* __restrict x, double* __restrict y, Size size) {
  for (Size i = 0; i < size; ++i) {
    const double first = x[i], second = y[i];
    x[i] = cosine * first + sine * second;
    y[i] = cosine * second - sine * first;
  }
}

struct Product {
  const double* left;
  Size left_stride;
  const double* const* right;
  const double* centres;
  double* out;
  Size out_stride;
  Size depth;
};

// One tile of the product, summed in registers. With `Ragged` its one pack has only `rows` rows.
template <int Packs, int Columns, bool Ragged = false>
inline void multiply_tile(const Product& product, Size row, Size column, Size rows = kLanes) {
  Pack sums[Columns][Packs] = {};
  const double* left = product.left + row;
  for (Size k = 0; k < product.depth; ++k, left += product.left_stride) {
    Pack factors[Packs];
    for (int i = 0; i < Packs; ++i) {
      factors[i] = Ragged ? load_part(left, rows) : load(left + i * kLanes);
    }
#pragma GCC unroll 8
    for (int j = 0; j < Columns; ++j) {
      const Pack entry = (product.right[column + j][k] - Pack{}) - product.centres[column + j];
      for (int i = 0; i < Packs; ++i) sums[j][i] += factors[i] * entry;
    }
  }
#pragma GCC unroll 8
  for (int j = 0; j < Columns; ++j) {
    for (int i = 0; i < Packs; ++i) {
      double* out = product.out + (column + j) * product.out_stride + row + i * kLanes;
      store_part(out, load_part(out, rows) + sums[j][i], rows);
    }
  }
}

template <int Columns>
void multiply_columns(const Product& product, Size rows, Size column) {
  constexpr int kPacks = Columns == 1 ? 6 : 3;
  Size row = 0;
  for (; row + kPacks * kLanes <= rows; row += kPacks * kLanes) {
    multiply_tile<kPacks, Columns>(product, row, column);
  }
  for (; row + 3 * kLanes <= rows; row += 3 * kLanes)
    multiply_tile<3, Columns>(product, row, column);
  for (; row + kLanes <= rows; row += kLanes) multiply_tile<1, Columns>(product, row, column);
  if (row < rows) multiply_tile<1, Columns, true>(product, row, column, rows - row);
}

void multiply(const double* left, Size left_stride, const double* const* right,
              const double* centres, double* out, Size out_stride, Size rows, Size depth,
              Size columns) {
  // As many columns as the registers of this level hold.
  constexpr int kColumns = kLanes == 8 ? 8 : 4;
  const Product product{left, left_stride, right, centres, out, out_stride, depth};
  Size column = 0;
  for (; column + kColumns <= columns; column += kColumns) {
    multiply_columns<kColumns>(product, rows, column);
  }
  for (; column < columns; ++column) multiply_columns<1>(product, rows, column);
}

}  // namespace
}  // namespace statboost
