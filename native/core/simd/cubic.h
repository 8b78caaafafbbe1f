#pragma once

#include "core/simd/pack.h"

namespace statboost {
namespace {

using Quad = double __attribute__((vector_size(32)));

inline void add_to(double* cell, Quad terms) { store(cell, load<Quad>(cell) + terms); }

inline void transpose(Quad (&quads)[4]) {
  const Quad a = __builtin_shufflevector(quads[0], quads[1], 0, 4, 2, 6);
  const Quad b = __builtin_shufflevector(quads[0], quads[1], 1, 5, 3, 7);
  const Quad c = __builtin_shufflevector(quads[2], quads[3], 0, 4, 2, 6);
  const Quad d = __builtin_shufflevector(quads[2], quads[3], 1, 5, 3, 7);
  quads[0] = __builtin_shufflevector(a, c, 0, 1, 4, 5);
  quads[1] = __builtin_shufflevector(b, d, 0, 1, 4, 5);
  quads[2] = __builtin_shufflevector(a, c, 2, 3, 6, 7);
  quads[3] = __builtin_shufflevector(b, d, 2, 3, 6, 7);
}

inline Quad powers(double t, double v) { return Quad{v, v * t, v * t * t, v * t * t * t}; }

// Calls visit(row, v * (1, t, t^2, t^3)) for each row in order. Forming the powers of four rows
// at once and transposing is several times cheaper than assembling each row from scalars.
template <class Visit>
inline void for_powers(const double* place, const double* v, Size size, Visit visit) {
  Size i = 0;
  if constexpr (kLanes >= 4) {
    for (; i + 4 <= size; i += 4) {
      const Quad t = load<Quad>(place + i);
      Quad rows[4] = {load<Quad>(v + i)};
      for (int k = 1; k < 4; ++k) rows[k] = rows[k - 1] * t;
      transpose(rows);
      for (int k = 0; k < 4; ++k) visit(i + k, rows[k]);
    }
  }
  for (; i < size; ++i) visit(i, powers(place[i], v[i]));
}

void cubic_moments(const Piece* piece, const double* place, const double* v, double* moments,
                   Size size) {
  for_powers(place, v, size, [=](Size i, Quad row) { add_to(moments + 4 * Size{piece[i]}, row); });
}

void cubic_values(const Piece* piece, const double* place, const double* polynomials, double* out,
                  Size size) {
  // The ragged end takes the same route, so that a row's bits do not depend on its position.
  const auto evaluate = [=](Size i, Size step, Quad t) {
    Quad terms[4];
    for (Size k = 0; k < 4; ++k) terms[k] = load<Quad>(polynomials + 4 * Size{piece[i + k * step]});
    transpose(terms);
    return ((terms[3] * t + terms[2]) * t + terms[1]) * t + terms[0];
  };
  Size i = 0;
  for (; i + 4 <= size; i += 4) add_to(out + i, evaluate(i, 1, load<Quad>(place + i)));
  for (; i < size; ++i) out[i] += evaluate(i, 0, place[i] - Quad{})[0];
}

void cubic_cross_moments(const Piece* piece, const double* place, const Piece* other_piece,
                         const double* other_place, Size other_pieces, const double* w,
                         double* moments, Size size) {
  // Finding the cells in a loop of its own lets that be vectorised.
  constexpr Size kBatch = 128;
  std::uint32_t cells[kBatch];
  const auto stride = static_cast<std::uint32_t>(other_pieces);
  for (Size start = 0; start < size; start += kBatch) {
    const Size count = size - start < kBatch ? size - start : kBatch;
    for (Size i = 0; i < count; ++i)
      cells[i] = 16 * (piece[start + i] * stride + other_piece[start + i]);
    for_powers(place + start, w + start, count, [&](Size i, Quad row) {
      double* cell = moments + cells[i];
      const double t = other_place[start + i];
#if KERNEL_LANES == 8
      const Pack low = __builtin_shufflevector(row, row * t, 0, 1, 2, 3, 4, 5, 6, 7);
      store(cell, load(cell) + low);
      store(cell + 8, load(cell + 8) + low * (t * t));
#else
    for (int l = 0; l < 4; ++l, row *= t) add_to(cell + 4 * l, row);
#endif
    });
  }
}

void cubic_contract(const double* moments, const double* polynomials, const Size* first,
                    Size pieces, double* out) {
  for (Size piece = 0; piece < pieces; ++piece, moments += 16, polynomials += 16) {
    Quad powers[4];
    for (int l = 0; l < 4; ++l) powers[l] = load<Quad>(moments + 4 * l);
    for (int j = 0; j < 4; ++j) {
      const double* polynomial = polynomials + 4 * j;
      add_to(out + 4 * (first[piece] + j), powers[0] * polynomial[0] + powers[1] * polynomial[1] +
                                               powers[2] * polynomial[2] +
                                               powers[3] * polynomial[3]);
    }
  }
}

}  // namespace
}  // namespace statboost
