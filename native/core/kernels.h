#pragma once

#include <cstddef>
#include <cstdint>

namespace statboost {

// The inner loops, compiled once for each instruction set. Only plain pointers cross this boundary.
struct Kernels {
  using Size = std::ptrdiff_t;
  using Piece = std::uint16_t;

  // The sum of (x - centre) * v.
  double (*dot)(const double* x, double centre, const double* v, Size size);
  // The sum of (x - centre)^2 * w.
  double (*weighted_squares)(const double* x, double centre, const double* w, Size size);
  // out = the minimum, the maximum and the sum of x - x[0], for size >= 1. The sum is not finite
  // if a value is not.
  void (*extremes)(const double* x, Size size, double* out);
  // With a = now - before and b = factor * step: out = the sums of w a^2, w b^2 and w a b.
  // Then before = now.
  void (*change_moments)(const double* now, double* before, const double* factor,
                         const double* step, const double* w, Size size, double* out);
  // out += the sums of w h u, w h^2 and w (h u)^2.
  void (*line_moments)(const double* h, const double* u, const double* w, Size size, double* out);
  // The sum of w h^p v, for p = 1 and p = 2.
  double (*weighted_dot)(const double* h, const double* v, const double* w, Size size);
  double (*weighted_quadratic)(const double* h, const double* v, const double* w, Size size);
  // out += scale * (x - centre).
  void (*add_scaled)(const double* x, double centre, double scale, double* out, Size size);
  // (x, y) = (cosine * x + sine * y, cosine * y - sine * x).
  void (*rotate)(double cosine, double sine, double* x, double* y, Size size);
  // out (rows x columns) += left (rows x depth) * right, all by columns. Column j of the right
  // factor is right[j] - centres[j]. An entry's bits do not depend on its place in the product.
  void (*multiply)(const double* left, Size left_stride, const double* const* right,
                   const double* centres, double* out, Size out_stride, Size rows, Size depth,
                   Size columns);

  // The sums of code * v and of code^2 * v, for a size that is a multiple of kCodes. Either is off
  // by at most kCodedError times the sum of its terms' magnitudes.
  static constexpr Size kCodes = 64;
  static constexpr double kCodedError = 1e-5;
  double (*coded_dot)(const std::int16_t* codes, const float* v, Size size);
  double (*coded_squares)(const std::int16_t* codes, const float* v, Size size);

  // A spline row is its polynomial piece and its place t in that piece.
  // moments[4 * piece + k] += v * t^k.
  void (*cubic_moments)(const Piece* piece, const double* place, const double* v, double* moments,
                        Size size);
  // out += the sum over k of polynomials[4 * piece + k] * t^k.
  void (*cubic_values)(const Piece* piece, const double* place, const double* polynomials,
                       double* out, Size size);
  // moments[16 * (piece * other_pieces + other_piece) + 4 * l + k] += w * t^k * other_t^l.
  void (*cubic_cross_moments)(const Piece* piece, const double* place, const Piece* other_piece,
                              const double* other_place, Size other_pieces, const double* w,
                              double* moments, Size size);
  // For each piece, out[4 * (first[piece] + j) + k] += the sum over l of
  // moments[16 * piece + 4 * l + k] * polynomials[16 * piece + 4 * j + l].
  void (*cubic_contract)(const double* moments, const double* polynomials, const Size* first,
                         Size pieces, double* out);

  // These may work in place.
  void (*exp)(const double* x, double* out, Size size);
  // For positive, normal numbers.
  void (*log)(const double* x, double* out, Size size);
  // probability = 1 / (1 + e^-x) and softplus = log(1 + e^x), both stable for any x.
  void (*logistic)(const double* x, double* probability, double* softplus, Size size);
  // The same at x = -2 s f, for the sign s = 2 y - 1 and f held within `cap`.
  // gradient = scale * s * probability.
  void (*margin_logistic)(const double* f, const double* y, double cap, double scale,
                          double* gradient, double* softplus, Size size);
};

// The best level this processor runs, or a lower one named by the variable STATBOOST_SIMD.
const Kernels& kernels();
const char* kernel_level();

}  // namespace statboost
