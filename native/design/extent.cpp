#include "design/extent.h"

namespace statboost {

namespace {

struct Extent {
  double rows = 0;
  double columns = 0;
  double entries = 0;
};

class Tally {
 public:
  Extent matrix(const Value& description) { return counted(matrix_extent(description)); }

  // Of the transform from a basis's raw columns to its own, which is the identity unless it has
  // one.
  Extent basis(const Value& description) {
    const std::string& kind = description["kind"].text();
    if (description["left"].present()) {
      return counted(kronecker(basis(description["left"]), basis(description["right"])));
    }
    if (description["parts"].present()) return counted(joined(description, &Tally::basis));
    if (!description["basis"].present()) return counted(identity(leaf_size(description)));
    const Extent inner = basis(description["basis"]);
    if (!description["matrix"].present()) return inner;
    const Extent outer = matrix(description["matrix"]);
    if (kind != "transform") return inner;
    // Through the identity nothing fills in; otherwise an entry may meet a whole column.
    const double spread = std::max(1.0, inner.entries - inner.columns + 1);
    return counted(
        {inner.rows, outer.columns, std::min(inner.rows * outer.columns, spread * outer.entries)});
  }

  double total = 0;

 private:
  static Extent identity(double size) { return {size, size, size}; }

  static Extent kronecker(const Extent& left, const Extent& right) {
    return {left.rows * right.rows, left.columns * right.columns, left.entries * right.entries};
  }

  static double leaf_size(const Value& description) {
    for (const char* key : {"knots", "columns"}) {
      if (description[key].present()) return static_cast<double>(description[key].numbers().size());
    }
    return std::max(1.0, description["levels"].number_or(1));
  }

  Extent counted(const Extent& extent) {
    total += std::max({extent.rows, extent.columns, extent.entries});
    return extent;
  }

  Extent joined(const Value& description, Extent (Tally::*measure)(const Value&)) {
    const bool stacked = description["kind"].text() == "stack";
    const bool summed = description["kind"].text() == "sum";
    Extent whole;
    for (const Value& part : description["parts"].list()) {
      const Extent extent = (this->*measure)(part);
      whole = {summed ? extent.rows : whole.rows + extent.rows,
               summed || stacked ? extent.columns : whole.columns + extent.columns,
               whole.entries + extent.entries};
      // Each addition makes the running sum anew.
      if (summed) counted(whole);
    }
    return whole;
  }

  Extent matrix_extent(const Value& description) {
    const std::string& kind = description["kind"].text();
    const auto whole = [&](const char* key) {
      return static_cast<double>(description[key].integer());
    };
    if (kind == "given") {
      return {whole("rows"), whole("columns"),
              static_cast<double>(description["values"].numbers().size())};
    }
    if (kind == "identity") return identity(whole("size"));
    if (kind == "differences")
      return {whole("size"), whole("size"), whole("size") * (whole("order") + 1)};
    if (kind == "kronecker")
      return kronecker(matrix(description["left"]), matrix(description["right"]));
    if (description["parts"].present()) return joined(description, &Tally::matrix);
    const Extent inner = matrix(description["matrix"]);
    if (kind != "squared") return inner;
    const double widest = widest_row(description["matrix"], inner);
    return {inner.columns, inner.columns, widest * inner.entries};
  }

  // Differences, alone or stacked under a few given rows, are the only matrices that are squared.
  static double widest_row(const Value& description, const Extent& extent) {
    const std::string& kind = description["kind"].text();
    if (kind == "differences") return description["order"].number() + 1;
    if (kind == "given") return static_cast<double>(description["values"].numbers().size());
    if (kind != "stack") return extent.columns;
    double widest = 0;
    for (const Value& part : description["parts"].list())
      widest = std::max(widest, widest_row(part, extent));
    return widest;
  }
};

}  // namespace

double entries_to_build(const Value& terms) {
  Tally tally;
  for (const Value& term : terms.list()) {
    if (term["basis"].present()) tally.basis(term["basis"]);
    for (const char* key : {"penalty", "constraints", "endPenalty"}) {
      if (term[key].present()) tally.matrix(term[key]);
    }
  }
  return tally.total;
}

}  // namespace statboost
