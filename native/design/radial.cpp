#include <cmath>

#include "basis/matern.h"
#include "basis/points.h"
#include "core/decomposition.h"
#include "core/memory.h"
#include "core/operation.h"
#include "design/basis.h"
#include "design/dense.h"

namespace statboost {
namespace {

constexpr Index kMostKnots = 2000;

// A column for each knot, from their coordinates one knot after another.
Matrix read_knots(const Value& value, Index dimensions) {
  const Span coordinates = value.numbers();
  const Index size = std::ssize(coordinates);
  require(dimensions > 0 && size > 0 && size % dimensions == 0 && size / dimensions <= kMostKnots &&
              as_vector(coordinates).allFinite(),
          "knots with a coordinate for each variable");
  return as_vector(coordinates).reshaped(dimensions, size / dimensions);
}

// A column for each row in `range`.
Matrix as_points(const std::vector<Span>& variables, Range range) {
  Matrix points(variables.size(), range.size());
  for (Index j = 0; j < points.rows(); ++j) {
    points.row(j) = as_vector(variables[j]).segment(range.begin, range.size());
  }
  return points;
}

// A row for each point and a column for each knot.
Matrix correlations(const Matrix& points, const Matrix& knots, const Matern& matern, double theta) {
  Matrix result(points.cols(), knots.cols());
  for (Index k = 0; k < knots.cols(); ++k) {
    check_current();
    for (Index i = 0; i < points.cols(); ++i) {
      result(i, k) = matern(((points.col(i) - knots.col(k)) / theta).squaredNorm());
    }
  }
  return result;
}

// The correlations with some knots, times a matrix. Unlike a transform it is multiplied into the
// rows, since it would magnify the rounding of their cross-products by the square of its condition.
class RadialBasis final : public Basis {
 public:
  explicit RadialBasis(const Value& description)
      : Basis(view_matrix(description["root"]).cols()),
        columns_(description["columns"].integers(0, kLargestIndex)),
        knots_(read_knots(description["knots"], std::ssize(columns_))),
        matern_(description["smoothness"].number()),
        theta_(description["theta"].number()),
        root_(read_matrix(description["root"])) {
    require(theta_ > 0 && std::isfinite(theta_), "a positive theta");
    require(root_.rows() == knots_.cols() && size() == knots_.cols(), "a root that fits its knots");
  }

  Design bind(const Frame& frame, Index rows) const override {
    std::vector<Span> variables;
    for (Index column : columns_) variables.push_back(frame.column(column, rows));
    check_memory(8 * static_cast<double>(rows) * static_cast<double>(size()), "its design");
    const auto held = std::make_shared<Held>(rows, size());
    for_batches({0, rows}, 256, [&](Range batch) {
      add_product(correlations(as_points(variables, batch), knots_, matern_, theta_), root_,
                  held->values.middleRows(batch.begin, batch.size()));
    });
    return {SharedRows(held, &held->rows), nullptr};
  }

  Index rows_in(const Frame& frame) const override { return std::ssize(frame.column(columns_[0])); }

 private:
  // Dense rows only borrow their numbers.
  struct Held {
    Held(Index length, Index size)
        : values(Matrix::Zero(length, size)), rows(length, starts(values), Numbers(size)) {}

    static std::vector<const double*> starts(const Matrix& matrix) {
      std::vector<const double*> result;
      for (Index j = 0; j < matrix.cols(); ++j) result.push_back(matrix.data() + j * matrix.rows());
      return result;
    }

    Matrix values;
    DenseRows rows;
  };

  std::vector<Index> columns_;
  Matrix knots_;
  Matern matern_;
  double theta_;
  Matrix root_;
};

// The symmetric one. Knots that are all but the same leave directions of mere rounding, which get
// 0.
Matrix inverse_root(const Matrix& matrix) {
  auto [values, vectors] = symmetric_eigen(matrix);
  const double least = 1e-13 * values.maxCoeff();
  for (Index j = 0; j < values.size(); ++j) {
    vectors.col(j) *= values[j] > least ? std::pow(values[j], -0.25) : 0;
  }
  return product(vectors, vectors.transpose());
}

Matrix choose_knots(const Matrix& points, Index count, const Context& context) {
  std::vector<Index> rows = spread_out(points, count + 1, context);
  if (std::ssize(rows) <= count) {
    fail("BAD_OPTION", "knots = ", count, " must be fewer than its ", rows.size(),
         " distinct rows. Give it fewer knots.");
  }
  rows.pop_back();
  return points(Eigen::all, rows);
}

// What a radial basis takes from the training rows.
Value set_up(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  const Index rows = std::ssize(frame.column(0));
  require(rows > 0, "rows");
  const Matrix points = as_points(frame.columns(frame.size(), rows), {0, rows});
  const Vector widths = points.rowwise().maxCoeff() - points.rowwise().minCoeff();
  if (!std::isnormal(4 * widths.squaredNorm()))
    fail("BAD_DATA", "its distances overflow or vanish when squared; rescale its variables.");
  const Matrix knots = request["knots"].present()
                           ? read_knots(request["knots"], points.rows())
                           : choose_knots(points, request["count"].integer(1, kMostKnots), context);
  const Matern matern(request["smoothness"].number());
  const double reach = matern.distance_at(0.001);
  const double theta =
      request["theta"].present() ? request["theta"].number() : diameter(points, context) / reach;
  const Vector gaps = nearest_squares(points, knots, context).cwiseSqrt() / theta;
  // A row that is itself a knot says nothing of how new rows will fare.
  const Index apart = std::max<Index>(1, (gaps.array() > 0).count());
  const Index unreached = (gaps.array() > matern.distance_at(0.05)).count();
  return Value::record(
      {{"knots", as_numbers(knots.reshaped())},
       {"theta", theta},
       {"root", write_matrix(inverse_root(correlations(knots, knots, matern, theta)))},
       {"unreached", static_cast<double>(unreached) / static_cast<double>(apart)}});
}

SharedBasis read_radial(const Value& description) {
  return std::make_shared<RadialBasis>(description);
}

const BasisKind kind("radial", read_radial);
const Operation operation("basis.radial", set_up);

}  // namespace
}  // namespace statboost
