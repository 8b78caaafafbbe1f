#include "design/cross_product.h"

#include <cstring>

#include "core/kernels.h"
#include "core/memory.h"
#include "core/sizes.h"
#include "design/dense.h"
#include "design/product.h"
#include "design/spline_rows.h"

namespace statboost {

namespace {

constexpr Index kRowsBetweenChecks = 1 << 17;
constexpr Index kPanelRows = 256;
constexpr Index kLargestDenseGram = 1024;

Matrix raw_cross(const Rows& left, const Rows& right, const double* weights,
                 const Context& context);

void cross_by_entries(const Rows& left, const Rows& right, const double* weights,
                      const Context& context, Matrix& out) {
  RowBuffer a, b;
  for_batches({0, left.rows()}, RowBuffer::batch(left.width() + right.width()), [&](Range batch) {
    context.check();
    a.read(left, batch);
    b.read(right, batch);
    for (Index row = batch.begin; row < batch.end; ++row) {
      if (weights[row] == 0) continue;
      for (Index l = 0; l < b.width; ++l) {
        double* column = out.col(b.columns(row)[l]).data();
        const double factor = weights[row] * b.values(row)[l];
        for (Index k = 0; k < a.width; ++k) column[a.columns(row)[k]] += factor * a.values(row)[k];
      }
    }
  });
}

// Fills `panel` with the weighted rows of `range`, one to a column.
void weighted_panel(const Rows& rows, Range range, const double* weights, Matrix& panel) {
  if (const auto* dense = dynamic_cast<const DenseRows*>(&rows)) {
    for (Index j = 0; j < rows.columns(); ++j) {
      const double* x = dense->data[j];
      const double centre = dense->centres[j];
      for (Index row = range.begin; row < range.end; ++row) {
        panel(j, row - range.begin) = (x[row] - centre) * weights[row];
      }
    }
    return;
  }
  panel.setZero();
  for_rows(rows, range, [&](Index row, const int* columns, const double* values) {
    for (Index k = 0; k < rows.width(); ++k) {
      panel(columns[k], row - range.begin) += values[k] * weights[row];
    }
  });
}

// A matrix product that reads the dense factor once, where it lies.
Matrix cross_by_panels(const Rows& left, const DenseRows& right, const double* weights,
                       const Context& context) {
  // Whole packs of rows keep the kernel off its slow ragged end.
  const Index padded = (left.columns() + 7) / 8 * 8;
  Matrix panel = Matrix::Zero(padded, kPanelRows);
  Matrix out = Matrix::Zero(padded, right.columns());
  std::vector<const double*> columns(right.columns());
  for_batches({0, left.rows()}, kPanelRows, [&](Range batch) {
    context.check();
    weighted_panel(left, batch, weights, panel);
    for (Index j = 0; j < right.columns(); ++j) columns[j] = right.data[j] + batch.begin;
    kernels().multiply(panel.data(), padded, columns.data(), right.centres.data(), out.data(),
                       padded, padded, batch.size(), right.columns());
  });
  return out.topRows(left.columns());
}

// The sum over slices of (slow' slow) (x) (fast' W fast); slices often share their weights.
void cross_by_margins(const GridRows& left, const GridRows& right, const double* weights,
                      const Context& context, Matrix& out) {
  const Index length = left.fast->rows();
  const Index slices = left.slow->rows();
  RowBuffer a, b;
  const bool alike = left.same_in_all_slices() && right.same_in_all_slices();
  for (Index first = 0, end = 0; first < slices; first = end) {
    const double* shared = weights + first * length;
    end = first + 1;
    while (alike && end < slices &&
           std::memcmp(shared, weights + end * length, length * sizeof(double)) == 0) {
      ++end;
    }
    const Matrix fast = raw_cross(left.fast_in(first), right.fast_in(first), shared, context);
    const auto add = [&](Index k, Index l, double factor) {
      if (factor == 0) return;
      out.block(k * fast.rows(), l * fast.cols(), fast.rows(), fast.cols()) += factor * fast;
    };
    if (end == first + 1) {
      a.read(*left.slow, {first, end});
      b.read(*right.slow, {first, end});
      for (Index l = 0; l < b.width; ++l) {
        for (Index k = 0; k < a.width; ++k) {
          add(a.columns(first)[k], b.columns(first)[l], a.values(first)[k] * b.values(first)[l]);
        }
      }
      continue;
    }
    Numbers included(slices);
    std::fill(included.begin() + first, included.begin() + end, 1.0);
    const Matrix slow = raw_cross(*left.slow, *right.slow, included.data(), context);
    for (Index l = 0; l < slow.cols(); ++l) {
      for (Index k = 0; k < slow.rows(); ++k) add(k, l, slow(k, l));
    }
  }
}

bool worth_a_panel(const Rows& rows, const Rows& dense) {
  return dense.columns() >= 4 && rows.columns() <= 16 * rows.width();
}

Matrix raw_cross(const Rows& left, const Rows& right, const double* weights,
                 const Context& context) {
  check_memory(16 * static_cast<double>(left.columns()) * static_cast<double>(right.columns()),
               "its cross-products");
  const auto* dense_left = dynamic_cast<const DenseRows*>(&left);
  const auto* dense_right = dynamic_cast<const DenseRows*>(&right);
  if (dense_left && worth_a_panel(right, left) &&
      (!dense_right || left.columns() > right.columns())) {
    return cross_by_panels(right, *dense_left, weights, context).transpose();
  }
  if (dense_right && worth_a_panel(left, right)) {
    return cross_by_panels(left, *dense_right, weights, context);
  }
  Matrix out = Matrix::Zero(left.columns(), right.columns());
  const auto* spline_left = dynamic_cast<const SplineRows*>(&left);
  const auto* spline_right = dynamic_cast<const SplineRows*>(&right);
  const auto* grid_left = dynamic_cast<const GridRows*>(&left);
  const auto* grid_right = dynamic_cast<const GridRows*>(&right);
  if (spline_left && spline_right && spline_left->crosses_by_moments(*spline_right)) {
    for_batches({0, left.rows()}, kRowsBetweenChecks, [&](Range batch) {
      context.check();
      spline_left->cross(*spline_right, weights, batch, out);
    });
  } else if (grid_left && grid_right && grid_left->fast->rows() == grid_right->fast->rows()) {
    cross_by_margins(*grid_left, *grid_right, weights, context, out);
  } else {
    cross_by_entries(left, right, weights, context, out);
  }
  return out;
}

Sparse raw_gram(const Rows& rows, Span weights, const Context& context) {
  if (rows.columns() <= kLargestDenseGram || rows.width() > rows.columns() / 4) {
    return sparse_from(raw_cross(rows, rows, weights.data(), context));
  }
  Sparse sum(rows.columns(), rows.columns());
  Entries entries;
  for (Range range{0, 0}; range.end < rows.rows();) {
    context.check();
    // Batches are short for the sake of cancelling, but no shorter than the sum they are added to.
    const Index wanted = std::max<Index>({1 << 17, sum.nonZeros(), rows.columns()});
    const Index batch = std::max<Index>(1, wanted / checked_product(rows.width(), rows.width()));
    range = {range.end, std::min(rows.rows(), range.end + batch)};
    entries.clear();
    for_rows(rows, range, [&](Index row, const int* columns, const double* values) {
      for (Index k = 0; k < rows.width(); ++k) {
        for (Index l = 0; l < rows.width(); ++l) {
          const double value = weights[row] * values[k] * values[l];
          if (value != 0) entries.emplace_back(columns[k], columns[l], value);
        }
      }
    });
    sum += sparse_from(rows.columns(), rows.columns(), entries);
  }
  return sum;
}

// matrix * transform, a column at a time.
Matrix transformed(const Matrix& matrix, const Sparse& transform) {
  if (transform.nonZeros() > transform.size() / 8) return product(matrix, Matrix(transform));
  Matrix result = Matrix::Zero(matrix.rows(), transform.cols());
  for_entries(transform, [&](Index row, Index column, double value) {
    kernels().add_scaled(matrix.col(row).data(), 0, value, result.col(column).data(),
                         matrix.rows());
  });
  return result;
}

}  // namespace

Matrix cross_product(const Design& left, const Design& right, Span weights,
                     const Context& context) {
  Matrix result = raw_cross(*left.raw, *right.raw, weights.data(), context);
  if (right.transform) result = transformed(result, *right.transform);
  if (!left.transform) return result;
  return transformed(result.transpose(), *left.transform).transpose();
}

Sparse gram(const Design& design, Span weights, const Context& context) {
  if (const GridRows* grid = as_grid(design)) {
    if (const auto margins = separate_weights(weights, grid->fast->rows())) {
      return kronecker(gram(grid->slow_margin, margins->slow, context),
                       gram(grid->fast_margin, margins->fast, context));
    }
  }
  if (design.raw->columns() <= kLargestDenseGram) {
    return sparse_from(cross_product(design, design, weights, context));
  }
  const Sparse raw = raw_gram(*design.raw, weights, context);
  return design.transform ? congruence(raw, *design.transform) : raw;
}

Vector gram_diagonal(const Design& design, Span weights, const Context& context) {
  Vector diagonal = Vector::Zero(design.columns());
  const auto* dense = dynamic_cast<const DenseRows*>(design.raw.get());
  if (dense && !design.transform) {
    for (Index j = 0; j < design.columns(); ++j) {
      context.check();
      diagonal[j] = kernels().weighted_squares(dense->data[j], dense->centres[j], weights.data(),
                                               design.rows());
    }
    return diagonal;
  }
  const Sparse raw = raw_gram(*design.raw, weights, context);
  const Sparse transform = design.transform_or_identity();
  for (Index j = 0; j < design.columns(); ++j) {
    double magnitude = 0;
    for (Sparse::InnerIterator a(transform, j); a; ++a) {
      for (Sparse::InnerIterator b(transform, j); b; ++b) {
        const double term = a.value() * b.value() * raw.coeff(a.row(), b.row());
        diagonal[j] += term;
        magnitude += std::abs(term);
      }
    }
    // What centring leaves of a constant column is rounding.
    if (diagonal[j] < 1e-13 * magnitude) diagonal[j] = 0;
  }
  return diagonal;
}

}  // namespace statboost
