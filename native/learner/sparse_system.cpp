#include <Eigen/SparseCholesky>

#include "learner/jet.h"
#include "learner/ridge_system.h"

namespace statboost {
namespace {

// Sparse Cholesky factors, for surfaces and large graphs. The df come from the factorisation too:
// with p(t) = log det((1 + t) G + lambda K), tr S = p'(0) and tr S^2 = -p''(0).
class SparseSystem final : public RidgeSystem {
 public:
  SparseSystem(const Sparse& gram, const Sparse& penalty, const Context& context, bool definite)
      : gram_(gram),
        penalty_(penalty),
        balance_(typical_ratio(gram.diagonal(), penalty.diagonal())),
        definite_(definite),
        context_(context) {
    jets_.analyzePattern(assemble<Jet>(1, 0));
  }

  double df(double lambda) override {
    context_.check();
    factor<Jet>(jets_, lambda);
    double sum = 0;
    for (const Jet& pivot : jets_.vectorD()) {
      const double slope = pivot.slope / pivot.value;
      sum += 2 * slope + 2 * pivot.bend / pivot.value - slope * slope;
    }
    // Both ends are whole numbers, which the stand-ins for 0 and infinity only approach.
    return lambda == 0 || lambda == kInfinity ? std::round(sum) : sum;
  }

  double balance() const override { return balance_; }

  void set_lambda(double lambda) override {
    solver_.analyzePattern(assemble<double>(1, 0));
    factor<double>(solver_, lambda);
  }

  double gain(Span projection) override {
    const Vector solution = solve(projection);
    return solution.dot(2 * as_vector(projection) - gram_ * solution);
  }

  Vector solve(Span projection) override { return solver_.solve(as_vector(projection)); }

 private:
  static double value_of(double number) { return number; }
  static double value_of(const Jet& jet) { return jet.value; }

  // The lower triangle of G + lambda K, its diagonal raised by the share `lift`.
  template <class Scalar>
  Eigen::SparseMatrix<Scalar> assemble(double lambda, double lift) const {
    std::vector<Eigen::Triplet<Scalar>> entries;
    for_entries(gram_, [&](Index row, Index column, double value) {
      if (row < column) return;
      if constexpr (std::is_same_v<Scalar, Jet>) {
        entries.emplace_back(row, column, Jet(value, value));
      } else {
        entries.emplace_back(row, column, value);
      }
    });
    for_entries(penalty_, [&](Index row, Index column, double value) {
      if (row >= column) entries.emplace_back(row, column, lambda * value);
    });
    const Vector diagonal = gram_.diagonal() + lambda * penalty_.diagonal();
    for (Index j = 0; j < diagonal.size(); ++j) {
      entries.emplace_back(j, j, diagonal[j] > 0 ? lift * diagonal[j] : 1);
    }
    Eigen::SparseMatrix<Scalar> matrix(gram_.rows(), gram_.cols());
    matrix.setFromTriplets(entries.begin(), entries.end());
    return matrix;
  }

  template <class Scalar, class Solver>
  void factor(Solver& solver, double lambda) const {
    if (!definite_ || lambda < balance_) lambda = factorable_lambda(lambda, balance_);
    const Vector diagonal = gram_.diagonal() + lambda * penalty_.diagonal();
    const Vector ordered = solver.permutationP() * diagonal;
    // A direction with neither data nor penalty needs a lift to get the coefficient 0.
    for (double lift : {0.0, 1e-12}) {
      solver.factorize(assemble<Scalar>(lambda, lift));
      if (solver.info() != Eigen::Success) continue;
      const auto pivots = solver.vectorD();
      bool sound = true;
      for (Index j = 0; j < pivots.size(); ++j) sound &= value_of(pivots[j]) > 1e-13 * ordered[j];
      if (sound) return;
    }
    fail("BAD_OPTION", "its penalty is not positive semi-definite.");
  }

  Sparse gram_;
  Sparse penalty_;
  double balance_;
  bool definite_;
  Context context_;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<Jet>> jets_;
  Eigen::SimplicialLDLT<Sparse> solver_;
};

}  // namespace

std::unique_ptr<RidgeSystem> make_sparse_system(const Sparse& gram, const Sparse& penalty,
                                                const Context& context, bool definite) {
  return std::make_unique<SparseSystem>(gram, penalty, context, definite);
}

}  // namespace statboost
