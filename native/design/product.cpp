#include "design/product.h"

#include "core/kernels.h"
#include "core/sizes.h"
#include "design/basis.h"
#include "design/bilinear.h"
#include "design/dense.h"

namespace statboost {

namespace {

// Writes the entries of outer (x) inner and moves both cursors past them.
void write_product(const int* outer_columns, const double* outer_values, Index outer_width,
                   const int* inner_columns, const double* inner_values, const Rows& inner,
                   int*& columns, double*& values) {
  for (Index j = 0; j < outer_width; ++j) {
    for (Index k = 0; k < inner.width(); ++k) {
      *columns++ = outer_columns[j] * static_cast<int>(inner.columns()) + inner_columns[k];
      *values++ = outer_values[j] * inner_values[k];
    }
  }
}

SharedSparse product_transform(const Design& outer, const Design& inner) {
  if (!outer.transform && !inner.transform) return nullptr;
  return std::make_shared<Sparse>(
      kronecker(outer.transform_or_identity(), inner.transform_or_identity()));
}

// Row i is left[i] (x) right[i].
class RowTensorRows final : public Rows {
 public:
  RowTensorRows(SharedRows left, SharedRows right)
      : Rows(left->rows(), checked_product(left->columns(), right->columns()),
             left->width() * right->width()),
        left_(std::move(left)),
        right_(std::move(right)) {}

  void read(Range range, int* columns, double* values) const override {
    for_pairs(range, [&](Index row, const RowBuffer& left, const RowBuffer& right) {
      write_product(left.columns(row), left.values(row), left.width, right.columns(row),
                    right.values(row), *right_, columns, values);
    });
  }

  void project(const double* v, Range range, double* out) const override {
    for_pairs(range, [&](Index row, const RowBuffer& left, const RowBuffer& right) {
      for (Index j = 0; j < left.width; ++j) {
        double* block = out + left.columns(row)[j] * right_->columns();
        const double factor = left.values(row)[j] * v[row];
        for (Index k = 0; k < right.width; ++k) {
          block[right.columns(row)[k]] += factor * right.values(row)[k];
        }
      }
    });
  }

  void accumulate(const double* coefficients, Range range, double* f) const override {
    for_pairs(range, [&](Index row, const RowBuffer& left, const RowBuffer& right) {
      double total = 0;
      for (Index j = 0; j < left.width; ++j) {
        const double* block = coefficients + left.columns(row)[j] * right_->columns();
        double sum = 0;
        for (Index k = 0; k < right.width; ++k) {
          sum += block[right.columns(row)[k]] * right.values(row)[k];
        }
        total += left.values(row)[j] * sum;
      }
      f[row] += total;
    });
  }

  double row_work() const override { return 2 * static_cast<double>(width()); }

 private:
  template <class Visit>
  void for_pairs(Range range, Visit visit) const {
    RowBuffer left, right;
    for_batches(range, RowBuffer::batch(left_->width() + right_->width()), [&](Range batch) {
      left.read(*left_, batch);
      right.read(*right_, batch);
      for (Index row = batch.begin; row < batch.end; ++row) visit(row, left, right);
    });
  }

  SharedRows left_;
  SharedRows right_;
};

// The row tensor of a grid's slow margin alone and columns with a value in each cell is itself a
// grid, whose fast margin is those columns slice by slice. Null for any other two.
SharedRows make_sliced_rows(const Rows& outer, const Rows& inner) {
  const auto* grid = dynamic_cast<const GridRows*>(&outer);
  const auto* dense = dynamic_cast<const DenseRows*>(&inner);
  if (!grid || !dense || !grid->same_in_all_slices() || grid->rows() == 0) return nullptr;
  const Index length = grid->fast->rows();
  bool ones = grid->fast->columns() == 1 && grid->fast->width() == 1;
  for_rows(*grid->fast, {0, length}, [&](Index, const int*, const double* x) { ones &= *x == 1; });
  if (!ones) return nullptr;
  std::vector<SharedRows> slices;
  for (Index start = 0; start < grid->rows(); start += length) {
    std::vector<const double*> data = dense->data;
    for (const double*& column : data) column += start;
    slices.push_back(std::make_shared<DenseRows>(length, std::move(data), dense->centres));
  }
  return std::make_shared<GridRows>(std::move(slices), grid->slow);
}

// Both products have the columns of outer (x) inner, so transforms combine in the same way.
class ProductBasis final : public Basis {
 public:
  ProductBasis(SharedBasis outer, SharedBasis inner, bool grid)
      : Basis(checked_product(outer->size(), inner->size())),
        outer_(std::move(outer)),
        inner_(std::move(inner)),
        grid_(grid) {}

  Design bind(const Frame& frame, Index rows) const override {
    const auto [outer_rows, inner_rows] = grid_ ? margins(frame, rows) : std::pair(rows, rows);
    const Design outer = outer_->bind(frame, outer_rows);
    const Design inner = inner_->bind(frame, inner_rows);
    require(product_of(outer.raw->columns(), inner.raw->columns()) <= kLargestSize,
            "a basis within the size limit");
    if (!grid_) {
      SharedRows raw = make_sliced_rows(*outer.raw, *inner.raw);
      if (!raw) raw = make_bilinear_rows(*outer.raw, *inner.raw);
      if (!raw) raw = std::make_shared<RowTensorRows>(outer.raw, inner.raw);
      return {raw, product_transform(outer, inner)};
    }
    const auto grid = std::make_shared<GridRows>(inner, outer);
    return {grid, grid->transform};
  }

  Index rows_in(const Frame& frame) const override {
    const Index outer = outer_->rows_in(frame), inner = inner_->rows_in(frame);
    if (!grid_) return std::max(outer, inner);
    return outer == kAnyRows || inner == kAnyRows ? kAnyRows : outer * inner;
  }

  SharedSparse reporting() const override {
    if (!outer_->reporting() && !inner_->reporting()) return nullptr;
    return std::make_shared<Sparse>(
        kronecker(outer_->reporting_or_identity(), inner_->reporting_or_identity()));
  }

 private:
  // A margin that uses no column takes the length that the other leaves it.
  std::pair<Index, Index> margins(const Frame& frame, Index rows) const {
    Index outer = outer_->rows_in(frame), inner = inner_->rows_in(frame);
    if (inner == kAnyRows) inner = outer > 0 ? rows / outer : rows;
    if (outer == kAnyRows) outer = inner > 0 ? rows / inner : 0;
    if (outer * inner != rows) {
      fail("BAD_DATA", "margins of ", inner, " and ", outer, " values make a grid of ",
           inner * outer, " rows, but there are ", rows, ".");
    }
    return {outer, inner};
  }

  SharedBasis outer_;
  SharedBasis inner_;
  bool grid_;
};

SharedBasis read_row_tensor(const Value& description) {
  return std::make_shared<ProductBasis>(read_basis(description["left"]),
                                        read_basis(description["right"]), false);
}

SharedBasis read_grid(const Value& description) {
  return std::make_shared<ProductBasis>(read_basis(description["right"]),
                                        read_basis(description["left"]), true);
}

const BasisKind row_tensor_kind("rowTensor", read_row_tensor);
const BasisKind grid_kind("grid", read_grid);

}  // namespace

GridRows::GridRows(Design fast, Design slow)
    : Rows(checked_product(fast.rows(), slow.rows()),
           checked_product(fast.raw->columns(), slow.raw->columns()),
           fast.raw->width() * slow.raw->width()),
      fast(fast.raw),
      slow(slow.raw),
      fast_margin(fast),
      slow_margin(slow),
      transform(product_transform(slow, fast)) {}

GridRows::GridRows(std::vector<SharedRows> slices, SharedRows slow)
    : GridRows(Design{slices.front(), nullptr}, Design{std::move(slow), nullptr}) {
  slices_ = std::move(slices);
}

const GridRows* as_grid(const Design& design) {
  const auto* grid = dynamic_cast<const GridRows*>(design.raw.get());
  return grid && grid->same_in_all_slices() && grid->transform == design.transform ? grid : nullptr;
}

std::optional<MarginWeights> separate_weights(Span weights, Index fast_rows) {
  const auto positive = std::ranges::find_if(weights, [](double weight) { return weight > 0; });
  if (positive == weights.end()) return std::nullopt;
  const Index row = (positive - weights.begin()) % fast_rows;
  MarginWeights margins{Numbers(positive - row, positive - row + fast_rows), {}};
  for (Index start = 0; start < std::ssize(weights); start += fast_rows) {
    const double factor = weights[start + row] / *positive;
    for (Index k = 0; k < fast_rows; ++k) {
      const double weight = weights[start + k];
      if (!(std::abs(margins.fast[k] * factor - weight) <= 16 * kEpsilon * weight)) {
        return std::nullopt;
      }
    }
    margins.slow.push_back(factor);
  }
  return margins;
}

template <class Visit>
void GridRows::for_slices(Range range, Visit visit) const {
  if (range.size() == 0) return;
  const Index length = fast->rows();
  for_rows(*slow, {range.begin / length, (range.end - 1) / length + 1},
           [&](Index slice, const int* columns, const double* values) {
             const Index start = slice * length;
             const Range part{std::max(range.begin, start) - start,
                              std::min(range.end, start + length) - start};
             visit(slice, part, columns, values);
           });
}

void GridRows::read(Range range, int* columns, double* values) const {
  for_slices(range, [&](Index slice, Range part, const int* slow_columns,
                        const double* slow_values) {
    for_rows(fast_in(slice), part, [&](Index, const int* fast_columns, const double* fast_values) {
      write_product(slow_columns, slow_values, slow->width(), fast_columns, fast_values, *fast,
                    columns, values);
    });
  });
}

void GridRows::project(const double* v, Range range, double* out) const {
  const Index size = fast->columns();
  Numbers sums;
  for_slices(range, [&](Index slice, Range part, const int* columns, const double* values) {
    sums.assign(size, 0.0);
    fast_in(slice).project(v + slice * fast->rows(), part, sums.data());
    for (Index k = 0; k < slow->width(); ++k) {
      kernels().add_scaled(sums.data(), 0, values[k], out + columns[k] * size, size);
    }
  });
}

void GridRows::accumulate(const double* coefficients, Range range, double* f) const {
  const Index size = fast->columns();
  Numbers mixed;
  for_slices(range, [&](Index slice, Range part, const int* columns, const double* values) {
    mixed.assign(size, 0.0);
    for (Index k = 0; k < slow->width(); ++k) {
      kernels().add_scaled(coefficients + columns[k] * size, 0, values[k], mixed.data(), size);
    }
    fast_in(slice).accumulate(mixed.data(), part, f + slice * fast->rows());
  });
}

}  // namespace statboost
