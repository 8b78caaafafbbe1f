#pragma once

#include "core/simd/pack.h"

namespace statboost {
namespace {

// log 2 in two parts; the first has few enough bits that its multiples are exact.
constexpr double kLog2High = 0x1.62e42feep-1;
constexpr double kLog2Low = 0x1.a39ef35793c76p-33;
// Adding this rounds to a whole number and leaves that number in the low bits.
constexpr double kRounder = 0x1.8p52;

inline Pack all(double value) { return value - Pack{}; }

constexpr double inverse_factorial(int k) { return k < 2 ? 1 : inverse_factorial(k - 1) / k; }

// The sum over j of square^j / (K + 2j)!.
template <int K>
inline Pack alternate_terms(Pack square) {
  constexpr double kCoefficient = inverse_factorial(K);
  if constexpr (K >= 12) {
    return all(kCoefficient);
  } else {
    return alternate_terms<K + 2>(square) * square + kCoefficient;
  }
}

// Two short chains of products keep the processor busier than one long one.
inline Pack exp_series(Pack r) {
  const Pack square = r * r;
  return ((alternate_terms<3>(square) * r + alternate_terms<2>(square)) * square + r) + 1;
}

// e^x = 2^k e^r with |r| <= log(2) / 2, where Taylor's series to r^13 is exact to rounding.
// Results below 3e-308 are 0, and those above 8e307 infinite.
inline Pack exp_pack(Pack x) {
  const Pack rounded = x * 0x1.71547652b82fep0 + kRounder;
  const Pack k = rounded - kRounder;
  const Pack r = (x - k * kLog2High) - k * kLog2Low;
  const Pack result = exp_series(r) * (Pack)(((Bits)rounded + 1023) << 52);
  return x < -708.0 ? Pack{} : (x > 709.0 ? all(__builtin_inf()) : result);
}

// log((1 + s) / (1 - s)) = 2 (s + s^3/3 + s^5/5 + ...), exact to rounding for |s| <= 0.172.
inline Pack log_ratio(Pack s) {
  const Pack square = s * s, fourth = square * square;
  Pack first = all(2.0 / 19), second = all(2.0 / 21);
#pragma GCC unroll 4
  for (int k = 15; k >= 3; k -= 4) {
    first = first * fourth + 2.0 / k;
    second = second * fourth + 2.0 / (k + 2);
  }
  return ((second * square + first) * square + 2) * s;
}

inline Pack log_pack(Pack x) {
  // Split x into 2^k m with m between the roots of 1/2 and 2.
  constexpr std::uint64_t kRootHalf = 0x3fe6a09e667f3bcd;
  const Bits shifted = (Bits)x + (0x3ff0000000000000 - kRootHalf);
  const Pack m = (Pack)((shifted & 0x000fffffffffffff) + kRootHalf);
  const Pack k = (Pack)((shifted >> 52) | (Bits)all(0x1p52)) - (0x1p52 + 1023);
  const Pack result = k * kLog2High + (log_ratio((m - 1) / (m + 1)) + k * kLog2Low);
  return x < __builtin_inf() ? result : x;
}

void exp_all(const double* x, double* out, Size size) {
  for (Size i = 0; i < size; i += kLanes) {
    store_part(out + i, exp_pack(load_part(x + i, size - i)), size - i);
  }
}

void log_all(const double* x, double* out, Size size) {
  for (Size i = 0; i < size; i += kLanes) {
    store_part(out + i, log_pack(load_part(x + i, size - i)), size - i);
  }
}

// read(i) gives the pack of x that starts at i, and write(i, p) takes that of its probabilities.
template <class Read, class Write>
inline void for_logistic(Size size, double* softplus, Read read, Write write) {
  constexpr Size kPacks = 16;
  for (Size start = 0; start < size; start += kPacks * kLanes) {
    const Size end = size - start < kPacks * kLanes ? size : start + kPacks * kLanes;
    // In one loop, each round would be too long a chain for the next to overlap it.
    Pack values[kPacks], smalls[kPacks];
    for (Size i = start, k = 0; i < end; i += kLanes, ++k) {
      const Pack value = values[k] = read(i);
      smalls[k] = exp_pack(value > 0.0 ? -value : value);
    }
    for (Size i = start, k = 0; i < end; i += kLanes, ++k) {
      const Pack value = values[k], small = smalls[k];
      // log(1 + small) without forming the sum; past the root of 2, log 2 + log((1 + small) / 2).
      const auto halved = small > 0.41421356237309503;
      const Pack s = (halved ? small - 1 : small) / (halved ? small + 3 : small + 2);
      const Pack logarithm = log_ratio(s) + (halved ? all(0x1.62e42fefa39efp-1) : Pack{});
      write(i, (value > 0.0 ? all(1) : small) / (1 + small));
      store_part(softplus + i, (value > 0.0 ? value : Pack{}) + logarithm, size - i);
    }
  }
}

void logistic_all(const double* x, double* probability, double* softplus, Size size) {
  for_logistic(
      size, softplus, [=](Size i) { return load_part(x + i, size - i); },
      [=](Size i, Pack p) { store_part(probability + i, p, size - i); });
}

void margin_logistic(const double* f, const double* y, double cap, double scale, double* gradient,
                     double* softplus, Size size) {
  const auto sign = [=](Size i) { return 2 * load_part(y + i, size - i) - 1; };
  const auto read = [=](Size i) {
    const Pack value = load_part(f + i, size - i);
    return -2 * sign(i) * (value < -cap ? all(-cap) : value > cap ? all(cap) : value);
  };
  for_logistic(size, softplus, read,
               [=](Size i, Pack p) { store_part(gradient + i, p * (sign(i) * scale), size - i); });
}

}  // namespace
}  // namespace statboost
