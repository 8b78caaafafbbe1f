#include <cmath>

#include "core/operation.h"
#include "design/basis.h"

namespace statboost {
namespace {

// Equally spaced points, both ends included.
class Bins {
 public:
  explicit Bins(const Value& description)
      : points(description["points"].integer(2)),
        low_(description["low"].number()),
        high_(description["high"].number()),
        spacing_((high_ - low_) / static_cast<double>(points - 1)) {
    require(spacing_ > 0 && std::isfinite(spacing_), "bins on a range that is not empty");
  }

  double nearest(double x) const {
    return std::clamp(std::floor((x - low_) / spacing_ + 0.5), 0.0, last());
  }
  double value(double point) const { return point == last() ? high_ : low_ + point * spacing_; }

  const Index points;

 private:
  double last() const { return static_cast<double>(points - 1); }

  double low_, high_, spacing_;
};

// A spline whose training column has been binned. Rows that all lie on the points are held as one
// row for each point and an index. Any others are bound as they are, so new data lose nothing.
class BinnedBasis final : public Basis {
 public:
  BinnedBasis(const Value& description, SharedBasis spline)
      : Basis(spline->size()),
        bins_(description),
        column_(description["basis"]["column"].integer()),
        spline_(std::move(spline)),
        indexed_(read_basis(Value::record({{"kind", "indexed"},
                                           {"basis", description["basis"].with("column", 0)},
                                           {"column", 1}}))) {}

  Design bind(const Frame& frame, Index rows) const override {
    // With few rows to a point, the sums by index cost more than they save.
    if (rows < 16 * bins_.points) return spline_->bind(frame, rows);
    const Span x = frame.column(column_, rows);
    Numbers index(rows), values(bins_.points);
    for (Index row = 0; row < rows; ++row) {
      index[row] = bins_.nearest(x[row]);
      if (bins_.value(index[row]) != x[row]) return spline_->bind(frame, rows);
    }
    for (Index k = 0; k < bins_.points; ++k) values[k] = bins_.value(static_cast<double>(k));
    // A spline's rows and an index copy what they read, so these may end here.
    const Value columns = Value::List{Value::borrow(values), Value::borrow(index)};
    return indexed_->bind(Frame(columns), rows);
  }
  Index rows_in(const Frame& frame) const override { return spline_->rows_in(frame); }

 private:
  Bins bins_;
  Index column_;
  SharedBasis spline_, indexed_;
};

SharedBasis read_binned(const Value& description) {
  require(description["basis"]["kind"].text() == "spline", "a spline to bin");
  return std::make_shared<BinnedBasis>(description, read_basis(description["basis"]));
}

Value bin(const Value& request, const Context&) {
  const Bins bins(request);
  const Span values = request["values"].numbers();
  Numbers result(values.size());
  for (size_t row = 0; row < values.size(); ++row)
    result[row] = bins.value(bins.nearest(values[row]));
  return result;
}

const BasisKind kind("binned", read_binned);
const Operation operation("data.bin", bin);

}  // namespace
}  // namespace statboost
