#include "mixed/marginal_gradient.h"

#include "core/decomposition.h"

namespace statboost::mixed {

namespace {

// The variance of each effect given the others.
Numbers conditional_variances(Span lower, Index q) {
  Matrix root = Matrix::Zero(q, q);
  for (Index i = 0, next = 0; i < q; ++i) {
    for (Index j = 0; j <= i; ++j) root(i, j) = lower[next++];
  }
  const Matrix covariance = product(root, root.transpose());
  Numbers variances;
  for (Index k = 0; k < q; ++k) {
    Matrix others = covariance;
    others.row(k).setZero();
    others.col(k).setZero();
    const Matrix slopes = PivotedCholesky(others).solve(covariance.col(k));
    variances.push_back(std::max(0.0, covariance(k, k) - slopes.col(0).dot(covariance.col(k))));
  }
  return variances;
}

}  // namespace

Numbers absorbed_effects(const Numbers& pulls, Index q, const Correction& correction, Span lower) {
  Numbers absorbed = pulls;
  correction.apply(absorbed);
  const Numbers variances = conditional_variances(lower, q);
  for (Index effect = 0; effect < std::ssize(pulls); ++effect) {
    absorbed[effect] = variances[effect % q] * (pulls[effect] - absorbed[effect]);
  }
  return absorbed;
}

void give_back_absorbed(const Criterion::Scores& scores, const Clusters& clusters,
                        const Correction& correction, Span lower, Numbers& gradient) {
  const Index q = clusters.effects;
  const auto for_entries = [&](auto visit) {
    for (Index i = 0; i < clusters.count(); ++i) {
      for (Index row = clusters[i].begin; row < clusters[i].end; ++row) {
        for (Index k = 0; k < q; ++k) visit(row, clusters.z[row * q + k], i * q + k);
      }
    }
  };
  Numbers pulls(clusters.count() * q);
  for_entries([&](Index row, double z, Index effect) {
    pulls[effect] += clusters.weights[row] * z * scores.marginal[clusters.positions[row]];
  });
  const Numbers absorbed = absorbed_effects(pulls, q, correction, lower);
  for_entries([&](Index row, double z, Index effect) {
    const Index given = clusters.positions[row];
    gradient[given] += scores.information[given] * z * absorbed[effect];
  });
}

}  // namespace statboost::mixed
