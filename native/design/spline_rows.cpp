#include "design/spline_rows.h"

#include "core/scratch.h"
#include "design/basis.h"

namespace statboost {

namespace {

// Column j holds the coefficients of the piece's spline j.
Eigen::Map<const Eigen::Matrix4d> cubics(const Spline& spline, Index piece) {
  return Eigen::Map<const Eigen::Matrix4d>(spline.polynomials(piece));
}

}  // namespace

SplineRows::SplineRows(std::shared_ptr<const Spline> spline, Span x)
    : Rows(std::ssize(x), spline->size(), spline->degree() + 1),
      spline_(std::move(spline)),
      pieces_(x.size()),
      places_(x.size()) {
  for (size_t row = 0; row < x.size(); ++row) {
    const auto [piece, place] = spline_->locate(x[row]);
    pieces_[row] = static_cast<Kernels::Piece>(piece);
    places_[row] = place;
  }
}

void SplineRows::read(Range range, int* columns, double* values) const {
  for (Index row = range.begin; row < range.end; ++row, values += width()) {
    const Index first = spline_->first(pieces_[row]);
    for (Index j = 0; j < width(); ++j) *columns++ = static_cast<int>(first + j);
    spline_->evaluate({pieces_[row], places_[row]}, values);
  }
}

void SplineRows::project(const double* v, Range range, double* out) const {
  if (!cubic()) return Rows::project(v, range, out);
  Scratch scratch(4 * spline_->pieces());
  double* moments = scratch.data();
  kernels().cubic_moments(pieces_.data() + range.begin, places_.data() + range.begin,
                          v + range.begin, moments, range.size());
  for (Index piece = 0; piece < spline_->pieces(); ++piece) {
    const Eigen::Vector4d sums =
        cubics(*spline_, piece).transpose() * Eigen::Map<Eigen::Vector4d>(moments + 4 * piece);
    for (Index j = 0; j < width(); ++j) out[spline_->first(piece) + j] += sums[j];
  }
}

void SplineRows::accumulate(const double* coefficients, Range range, double* f) const {
  if (!cubic()) return Rows::accumulate(coefficients, range, f);
  Scratch scratch(4 * spline_->pieces());
  double* polynomials = scratch.data();
  const auto tabulate = [&](Index piece) {
    Eigen::Vector4d sum = Eigen::Vector4d::Zero();
    for (Index j = 0; j < width(); ++j) {
      sum += cubics(*spline_, piece).col(j) * coefficients[spline_->first(piece) + j];
    }
    std::copy_n(sum.data(), 4, polynomials + 4 * piece);
  };
  if (range.size() < spline_->pieces()) {
    for (Index row = range.begin; row < range.end; ++row) tabulate(pieces_[row]);
  } else {
    for (Index piece = 0; piece < spline_->pieces(); ++piece) tabulate(piece);
  }
  kernels().cubic_values(pieces_.data() + range.begin, places_.data() + range.begin, polynomials,
                         f + range.begin, range.size());
}

bool SplineRows::crosses_by_moments(const SplineRows& other) const {
  return cubic() && other.cubic() && spline_->pieces() * other.spline_->pieces() <= 4096;
}

void SplineRows::cross(const SplineRows& other, const double* weights, Range range,
                       Matrix& out) const {
  const Spline& left = *spline_;
  const Spline& right = *other.spline_;
  const Index cells = 16 * left.pieces() * right.pieces();
  // Padded to the four columns that a piece of a lower degree does not have.
  const Index padded = right.size() + 3;
  Scratch scratch(cells + 4 * padded);
  double* moments = scratch.data();
  kernels().cubic_cross_moments(pieces_.data() + range.begin, places_.data() + range.begin,
                                other.pieces_.data() + range.begin,
                                other.places_.data() + range.begin, right.pieces(),
                                weights + range.begin, moments, range.size());
  std::vector<Index> firsts(right.pieces());
  for (Index piece = 0; piece < right.pieces(); ++piece) firsts[piece] = right.first(piece);
  // Powers of this spline's place against the other's B-splines, for one piece at a time.
  Eigen::Map<Eigen::Matrix4Xd> halfway(moments + cells, 4, padded);
  for (Index piece = 0; piece < left.pieces(); ++piece, moments += 16 * right.pieces()) {
    halfway.setZero();
    kernels().cubic_contract(moments, right.polynomials(0), firsts.data(), right.pieces(),
                             halfway.data());
    const Eigen::Matrix4d to_splines = cubics(left, piece).transpose();
    for (Index column = 0; column < right.size(); ++column) {
      const Eigen::Vector4d sums = to_splines * halfway.col(column);
      double* target = &out(left.first(piece), column);
      if (width() == 4) {
        Eigen::Map<Eigen::Vector4d>{target} += sums;
      } else {
        for (Index j = 0; j < width(); ++j) target[j] += sums[j];
      }
    }
  }
}

namespace {

class SplineBasis final : public Basis {
 public:
  SplineBasis(Index column, std::shared_ptr<const Spline> spline)
      : Basis(spline->size()), column_(column), spline_(std::move(spline)) {}

  Design bind(const Frame& frame, Index rows) const override {
    return {std::make_shared<SplineRows>(spline_, frame.column(column_, rows)), nullptr};
  }
  Index rows_in(const Frame& frame) const override { return std::ssize(frame.column(column_)); }

 private:
  Index column_;
  std::shared_ptr<const Spline> spline_;
};

SharedBasis read_spline(const Value& description) {
  const bool clamp = description["outside"].text() == "clamp";
  return std::make_shared<SplineBasis>(
      description["column"].integer(),
      std::make_shared<Spline>(description["knots"].numbers(), description["degree"].integer(),
                               clamp ? Spline::Outside::clamp : Spline::Outside::linear));
}

const BasisKind kind("spline", read_spline);

}  // namespace

}  // namespace statboost
