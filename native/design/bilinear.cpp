#include "design/bilinear.h"

#include <optional>

#include "core/scratch.h"
#include "core/sizes.h"

namespace statboost {
namespace {

// Each row has 1 - place in its first column, and place in the one `reach` further on.
struct Margin {
  std::vector<int> first;
  Numbers places;
  int reach;
};

std::optional<Margin> read_margin(const Rows& rows) {
  if (rows.width() > 2) return std::nullopt;
  const auto reach = static_cast<int>(rows.width() - 1);
  Margin margin{std::vector<int>(rows.rows()), Numbers(rows.rows()), reach};
  bool suits = true;
  for_rows(rows, {0, rows.rows()}, [&](Index row, const int* columns, const double* values) {
    margin.first[row] = columns[0];
    margin.places[row] = reach ? values[1] : 0;
    suits &= columns[reach] == columns[0] + reach && values[0] == 1 - margin.places[row];
  });
  return suits ? std::optional(std::move(margin)) : std::nullopt;
}

class BilinearRows final : public Rows {
 public:
  BilinearRows(Margin outer, Margin inner, Index outer_columns, Index inner_columns)
      : Rows(std::ssize(outer.first), outer_columns * inner_columns, 4),
        cells_(std::move(outer.first)),
        outer_(std::move(outer.places)),
        inner_(std::move(inner.places)),
        down_(outer.reach * static_cast<int>(inner_columns)),
        across_(inner.reach) {
    for (Index row = 0; row < rows(); ++row)
      cells_[row] = cells_[row] * static_cast<int>(inner_columns) + inner.first[row];
  }

  void read(Range range, int* columns, double* values) const override {
    for (Index row = range.begin; row < range.end; ++row) {
      const double s = outer_[row], t = inner_[row];
      for (int corner : {0, across_, down_, down_ + across_}) *columns++ = cells_[row] + corner;
      for (double value : {(1 - s) * (1 - t), (1 - s) * t, s * (1 - t), s * t}) *values++ = value;
    }
  }

  // Sums v (1, t, s, st) by cell, and shares the sums out among the corners afterwards.
  void project(const double* v, Range range, double* out) const override {
    if (range.size() < columns()) return Rows::project(v, range, out);
    Scratch scratch(4 * columns());
    double* const moments = scratch.data();
    for (Index row = range.begin; row < range.end; ++row) {
      double* cell = moments + 4 * cells_[row];
      const double plain = v[row], across = plain * inner_[row], s = outer_[row];
      cell[0] += plain;
      cell[1] += across;
      cell[2] += plain * s;
      cell[3] += across * s;
    }
    for (Index cell = 0; cell + down_ + across_ < columns(); ++cell) {
      const double* sums = moments + 4 * cell;
      out[cell] += (sums[0] - sums[2]) - (sums[1] - sums[3]);
      out[cell + across_] += sums[1] - sums[3];
      out[cell + down_] += sums[2] - sums[3];
      out[cell + down_ + across_] += sums[3];
    }
  }

  void accumulate(const double* coefficients, Range range, double* f) const override {
    for (Index row = range.begin; row < range.end; ++row) {
      const double* corner = coefficients + cells_[row];
      const double s = outer_[row], t = inner_[row];
      f[row] += (1 - s) * ((1 - t) * corner[0] + t * corner[across_]) +
                s * ((1 - t) * corner[down_] + t * corner[down_ + across_]);
    }
  }

 private:
  std::vector<int> cells_;  // the column of each row's first corner
  Numbers outer_, inner_;
  int down_, across_;  // from there to the next column of each margin
};

}  // namespace

SharedRows make_bilinear_rows(const Rows& outer, const Rows& inner) {
  // A large product is mostly empty cells, and summing by cell would not pay.
  if (outer.width() > 2 || inner.width() > 2 || product_of(outer.columns(), inner.columns()) > 1024)
    return nullptr;
  auto slow = read_margin(outer);
  auto fast = slow ? read_margin(inner) : std::nullopt;
  if (!fast) return nullptr;
  return std::make_shared<BilinearRows>(std::move(*slow), std::move(*fast), outer.columns(),
                                        inner.columns());
}

}  // namespace statboost
