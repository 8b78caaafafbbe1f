#include "design/basis.h"

namespace statboost {
namespace {

// Several matrices side by side.
class BesideRows final : public Rows {
 public:
  BesideRows(Index rows, Index columns, Index width, std::vector<SharedRows> parts)
      : Rows(rows, columns, width), parts_(std::move(parts)) {}

  void read(Range range, int* columns, double* values) const override {
    Index first_column = 0, first_entry = 0;
    for (const SharedRows& part : parts_) {
      for_rows(*part, range, [&](Index row, const int* part_columns, const double* part_values) {
        const Index start = (row - range.begin) * width() + first_entry;
        for (Index k = 0; k < part->width(); ++k) {
          columns[start + k] = part_columns[k] + static_cast<int>(first_column);
          values[start + k] = part_values[k];
        }
      });
      first_column += part->columns();
      first_entry += part->width();
    }
  }

  void project(const double* v, Range range, double* out) const override {
    for (const SharedRows& part : parts_) {
      part->project(v, range, out);
      out += part->columns();
    }
  }

  void accumulate(const double* coefficients, Range range, double* f) const override {
    for (const SharedRows& part : parts_) {
      part->accumulate(coefficients, range, f);
      coefficients += part->columns();
    }
  }

 private:
  std::vector<SharedRows> parts_;
};

class BesideBasis final : public Basis {
 public:
  BesideBasis(Index size, std::vector<SharedBasis> parts) : Basis(size), parts_(std::move(parts)) {}

  Design bind(const Frame& frame, Index rows) const override {
    std::vector<Design> designs;
    std::vector<SharedRows> raws;
    Index columns = 0, width = 0;
    for (const SharedBasis& part : parts_) {
      designs.push_back(part->bind(frame, rows));
      raws.push_back(designs.back().raw);
      columns += raws.back()->columns();
      width += raws.back()->width();
    }
    require(columns <= kLargestSize, "a basis within the size limit");
    Design design{std::make_shared<BesideRows>(rows, columns, width, std::move(raws)), nullptr};
    if (std::ranges::none_of(designs, [](const Design& part) { return !!part.transform; })) {
      return design;
    }
    std::vector<Sparse> transforms;
    for (const Design& part : designs) transforms.push_back(part.transform_or_identity());
    return design.times(std::make_shared<Sparse>(block_diagonal(transforms)));
  }

  Index rows_in(const Frame& frame) const override {
    Index rows = kAnyRows;
    for (const SharedBasis& part : parts_) rows = std::max(rows, part->rows_in(frame));
    return rows;
  }

  SharedSparse reporting() const override {
    std::vector<Sparse> blocks;
    for (const SharedBasis& part : parts_) blocks.push_back(part->reporting_or_identity());
    const auto matrix = std::make_shared<Sparse>(block_diagonal(blocks));
    return matrix->nonZeros() == size() ? nullptr : matrix;
  }

 private:
  std::vector<SharedBasis> parts_;
};

SharedBasis read_beside(const Value& description) {
  std::vector<SharedBasis> parts;
  Index size = 0;
  for (const Value& part : description["parts"].list()) {
    parts.push_back(read_basis(part));
    size += parts.back()->size();
  }
  return std::make_shared<BesideBasis>(size, std::move(parts));
}

const BasisKind kind("beside", read_beside);

}  // namespace
}  // namespace statboost
