#include "design/basis.h"

namespace statboost {
namespace {

// Few distinct rows, each used many times: products go through sums by index.
class IndexedRows final : public Rows {
 public:
  IndexedRows(SharedRows distinct, Span index)
      : Rows(std::ssize(index), distinct->columns(), distinct->width()),
        distinct_(std::move(distinct)) {
    for (double position : index) {
      require(position >= 0 && position < static_cast<double>(distinct_->rows()),
              "an index of a row that exists");
      index_.push_back(static_cast<int>(position));
    }
    table_.read(*distinct_, {0, distinct_->rows()});
  }

  void read(Range range, int* columns, double* values) const override {
    for (Index row = range.begin; row < range.end; ++row) {
      columns = std::copy_n(table_.columns(index_[row]), width(), columns);
      values = std::copy_n(table_.values(index_[row]), width(), values);
    }
  }

  void project(const double* v, Range range, double* out) const override {
    if (range.size() < distinct_->rows()) return Rows::project(v, range, out);
    Numbers sums(distinct_->rows());
    for (Index row = range.begin; row < range.end; ++row) sums[index_[row]] += v[row];
    distinct_->project(sums.data(), {0, distinct_->rows()}, out);
  }

  void accumulate(const double* coefficients, Range range, double* f) const override {
    if (range.size() < distinct_->rows()) return Rows::accumulate(coefficients, range, f);
    Numbers values(distinct_->rows());
    distinct_->accumulate(coefficients, {0, distinct_->rows()}, values.data());
    for (Index row = range.begin; row < range.end; ++row) f[row] += values[index_[row]];
  }

  double row_work() const override { return 3; }

 private:
  SharedRows distinct_;
  std::vector<int> index_;
  RowBuffer table_;
};

class IndexedBasis final : public Basis {
 public:
  IndexedBasis(SharedBasis inner, Index column)
      : Basis(inner->size()), inner_(std::move(inner)), column_(column) {}

  Design bind(const Frame& frame, Index rows) const override {
    const Index distinct = inner_->rows_in(frame);
    if (distinct == kAnyRows) return inner_->bind(frame, rows);
    const Design design = inner_->bind(frame, distinct);
    return {std::make_shared<IndexedRows>(design.raw, frame.column(column_, rows)),
            design.transform};
  }
  Index rows_in(const Frame& frame) const override { return std::ssize(frame.column(column_)); }
  SharedSparse reporting() const override { return inner_->reporting(); }

 private:
  SharedBasis inner_;
  Index column_;
};

SharedBasis read_indexed(const Value& description) {
  return std::make_shared<IndexedBasis>(read_basis(description["basis"]),
                                        description["column"].integer());
}

const BasisKind kind("indexed", read_indexed);

}  // namespace
}  // namespace statboost
