#include <array>

#include "core/kernels.h"
#include "core/memory.h"
#include "learner/jet.h"
#include "learner/ridge_system.h"

namespace statboost {
namespace {

constexpr Index kPack = 8;    // columns factored together, and what rows are rounded up to
constexpr Index kDepth = 24;  // earlier columns taken in one product
constexpr Index kBlock = 16;  // columns solved together
constexpr std::array<double, kPack> kNoCentres{};

Index whole_packs(Index rows) { return (rows + kPack - 1) / kPack * kPack; }

// The lower triangle of a band matrix, with enough zeros around it that any small block can be
// handed to the product kernel as if the matrix were dense.
struct Band {
  Band(Index size, Index band)
      : stride(whole_packs(band + kDepth + 2 * kPack)), values((size + 1) * (stride + 1)) {}
  double& operator()(Index row, Index column) { return values[column * stride + row]; }

  Index stride;
  Numbers values;
};

// Cholesky's factor of a band, for surfaces and products with a spline. The df come from factoring
// jets, as in sparse_system.cpp; here each term of the series is a band of its own.
class BandSystem final : public RidgeSystem {
 public:
  BandSystem(const Sparse& gram, const Sparse& penalty, Index band, const Context& context)
      : size_(gram.cols()),
        band_(band),
        gram_(gram.triangularView<Eigen::Lower>()),
        penalty_(penalty.triangularView<Eigen::Lower>()),
        balance_(typical_ratio(gram.diagonal(), penalty.diagonal())),
        context_(context),
        series_(3, Band(size_, band)) {
    gram_.prune(0.0);
    penalty_.prune(0.0);
  }

  double df(double lambda) override {
    factor(lambda, 3);
    double sum = 0;
    for (Index j = 0; j < size_; ++j) {
      const double slope = series_[1](j, j) / series_[0](j, j);
      sum += 4 * (slope + series_[2](j, j) / series_[0](j, j)) - 2 * slope * slope;
    }
    // Both ends are whole numbers, which the stand-ins for 0 and infinity only approach.
    return lambda == 0 || lambda == kInfinity ? std::round(sum) : sum;
  }

  double balance() const override { return balance_; }

  // For each block of columns [D; B] of the factor keeps [I; -B] D^-1, so that either sweep of a
  // solve is one small product a block.
  void set_lambda(double lambda) override {
    lambda_ = factorable_lambda(lambda, balance_);
    const bool lifted = factor(lambda, 1);
    by_penalty_ = !lifted && lambda_ < 1e4 * balance_;
    sweeps_.setZero(whole_packs(kBlock + band_), size_);
    for (Index column = size_ - 1; column >= 0; --column) {
      const Index first = column / kBlock * kBlock, end = std::min(size_, first + kBlock);
      auto sweep = sweeps_.col(column);
      sweep[column - first] = 1;
      for (Index row = column + 1; row < std::min(size_, column + band_ + 1); ++row) {
        const double entry = series_[0](row, column);
        if (row < end) {
          sweep -= entry * sweeps_.col(row);
        } else {
          sweep[row - first] -= entry;
        }
      }
      sweep /= series_[0](column, column);
    }
    series_.clear();
  }

  // beta'G beta is s'beta less the penalty, which has far fewer entries. A huge lambda would
  // magnify the rounding in it.
  double gain(Span projection) override {
    const auto solution = sweep(projection);
    const double explained = solution.dot(as_vector(projection));
    return by_penalty_ ? explained + lambda_ * quadratic(penalty_, solution.data())
                       : 2 * explained - quadratic(gram_, solution.data());
  }

  Vector solve(Span projection) override { return sweep(projection); }

 private:
  static double quadratic(const Sparse& lower, const double* x) {
    double total = 0;
    for (Index column = 0; column < lower.cols(); ++column) {
      Sparse::InnerIterator entry(lower, column);
      double sum = 0;
      if (entry && entry.row() == column) {
        sum = entry.value() * x[column] / 2;
        ++entry;
      }
      for (; entry; ++entry) sum += entry.value() * x[entry.row()];
      total += sum * x[column];
    }
    return 2 * total;
  }

  Eigen::Map<const Vector> sweep(Span projection) {
    const Kernels& kernel = kernels();
    const Index height = sweeps_.rows();
    solution_.assign(size_ + height, 0.0);
    std::ranges::copy(projection, solution_.begin());
    std::array<double, kBlock> part;
    const double* right = part.data();
    for_batches({0, size_}, kBlock, [&](Range block) {
      double* out = &solution_[block.begin];
      std::copy_n(out, block.size(), part.begin());
      std::fill_n(out, block.size(), 0.0);
      kernel.multiply(sweeps_.col(block.begin).data(), height, &right, kNoCentres.data(), out,
                      height, height, block.size(), 1);
    });
    for (Index first = (size_ - 1) / kBlock * kBlock; first >= 0; first -= kBlock) {
      const Index count = std::min(kBlock, size_ - first);
      for (Index k = 0; k < count; ++k) {
        part[k] = kernel.dot(sweeps_.col(first + k).data(), 0, &solution_[first], height);
      }
      std::copy_n(part.begin(), count, &solution_[first]);
    }
    return {solution_.data(), size_};
  }

  // Factors (1 + t) G + lambda K to `terms` terms in t, and tells whether that took a lift: a
  // direction with neither data nor penalty needs one to get the coefficient 0.
  bool factor(double lambda, Index terms) {
    for (double lift : {0.0, 1e-12}) {
      assemble(factorable_lambda(lambda, balance_), lift, terms);
      if (eliminate(terms)) return lift > 0;
    }
    fail("BAD_OPTION", "its penalty is not positive semi-definite.");
  }

  void assemble(double lambda, double lift, Index terms) {
    for (Index term = 0; term < terms; ++term) std::ranges::fill(series_[term].values, 0.0);
    for_entries(gram_, [&](Index row, Index column, double value) {
      series_[0](row, column) = series_[1](row, column) = value;
    });
    for_entries(penalty_, [&](Index row, Index column, double value) {
      series_[0](row, column) += lambda * value;
    });
    diagonal_.resize(size_);
    for (Index j = 0; j < size_; ++j) {
      double& entry = series_[0](j, j);
      diagonal_[j] = entry;
      entry += entry > 0 ? lift * entry : 1;
    }
  }

  bool eliminate(Index terms) {
    for (Index first = 0; first < size_; first += kPack) {
      context_.check();
      const Range panel{first, std::min(size_, first + kPack)};
      for_batches({std::max<Index>(0, first - band_), first}, kDepth,
                  [&](Range earlier) { subtract(panel, earlier, terms); });
      for (Index column = first; column < panel.end; ++column) {
        if (column > first) subtract({column, column + 1}, {first, column}, terms);
        if (!(series_[0](column, column) > 1e-13 * diagonal_[column])) return false;
        divide(column, terms);
      }
    }
    return true;
  }

  // Takes from `columns` what the finished columns `earlier` contribute to them.
  void subtract(Range columns, Range earlier, Index terms) {
    const Index rows = whole_packs(earlier.end + band_ - columns.begin), stride = series_[0].stride;
    double factors[kPack][kDepth];
    std::array<const double*, kPack> right;
    for (Index right_term = 0; right_term < terms; ++right_term) {
      for (Index j = 0; j < columns.size(); ++j) {
        const double* row = &series_[right_term](columns.begin + j, earlier.begin);
        for (Index k = 0; k < earlier.size(); ++k) factors[j][k] = -row[k * stride];
        right[j] = factors[j];
      }
      for (Index term = right_term; term < terms; ++term) {
        kernels().multiply(&series_[term - right_term](columns.begin, earlier.begin), stride,
                           right.data(), kNoCentres.data(),
                           &series_[term](columns.begin, columns.begin), stride, rows,
                           earlier.size(), columns.size());
      }
    }
  }

  void divide(Index column, Index terms) {
    const auto part = [&](Index term) {
      return Eigen::Map<Vector>(&series_[term](column, column), band_ + 1);
    };
    const Jet root = sqrt(Jet(part(0)[0], part(1)[0], part(2)[0]));
    const double inverse = 1 / root.value;
    part(0) *= inverse;
    if (terms == 1) return;
    part(1) = (part(1) - root.slope * part(0)) * inverse;
    part(2) = (part(2) - root.bend * part(0) - root.slope * part(1)) * inverse;
  }

  Index size_;
  Index band_;
  Sparse gram_;  // these two are lower triangles
  Sparse penalty_;
  double balance_;
  Context context_;
  std::vector<Band> series_;
  Numbers diagonal_;
  double lambda_ = 0;
  bool by_penalty_ = false;
  Matrix sweeps_;
  Numbers solution_;
};

}  // namespace

std::unique_ptr<RidgeSystem> make_band_system(const Sparse& gram, const Sparse& penalty, Index band,
                                              const Context& context) {
  check_memory(40 * static_cast<double>(gram.cols()) * static_cast<double>(band + 64),
               "its equations");
  return std::make_unique<BandSystem>(gram, penalty, band, context);
}

}  // namespace statboost
