#pragma once

#include "core/minimise.h"
#include "mixed/clusters.h"
#include "mixed/distribution.h"

namespace statboost::mixed {

// Minus twice the marginal log-likelihood of a mixed model, given the boosted predictor as an
// offset. Its parameters are each term's lower triangle L, where a cluster's whitened effects are
// L u with spherical u, and then the intercept unless that is profiled out or absent.
class Criterion {
 public:
  struct Estimate {
    double intercept = 0;
    double sigma = 1;
    Numbers effects;  // whitened, term after term and cluster after cluster
  };

  // For a row of weight 1, in the units of its own loss.
  struct Scores {
    Numbers marginal;     // the slope of the marginal log-likelihood in its predictor
    Numbers information;  // the expected curvature given the effects
    // Z'W times the slopes. A Gaussian criterion gives only these: its slopes are the residuals.
    Numbers pulls;
  };

  virtual ~Criterion() = default;

  // `f` has an entry for each given row. Nothing of an earlier offset is remembered.
  virtual void set_offset(Span f, const Context& context) = 0;
  // Where to search from when nothing better is known.
  virtual Numbers start() const = 0;
  // Not finite where it cannot be computed.
  virtual double evaluate(Span parameters, Numbers& gradient, const Context& context) = 0;
  // At the parameters evaluated last.
  virtual Estimate estimate() const = 0;
  // There too, for each row of the first term's clusters.
  virtual Scores scores() const = 0;
};

// It borrows `terms`. A Gaussian one is exact: REML with an intercept, and otherwise ML.
std::unique_ptr<Criterion> make_criterion(const std::vector<Clusters>& terms, bool intercept,
                                          const Distribution& distribution, const Context& context);

// Its four kinds. The clusters of one term are independent, and need no sparse factor.
std::unique_ptr<Criterion> make_gaussian_criterion(const Clusters& clusters, bool intercept);
std::unique_ptr<Criterion> make_laplace_criterion(const Clusters& clusters, bool intercept,
                                                  const Distribution& distribution);
std::unique_ptr<Criterion> make_joint_gaussian_criterion(const std::vector<Clusters>& terms,
                                                         bool intercept, const Context& context);
std::unique_ptr<Criterion> make_joint_laplace_criterion(const std::vector<Clusters>& terms,
                                                        bool intercept,
                                                        const Distribution& distribution,
                                                        const Context& context);

// 1, but for a law with a dispersion. `penalty` is |u|^2 at the modes.
double laplace_sigma(const Distribution& distribution, Span weights,
                     const std::vector<Distribution::Row>& rows, double penalty);

// Searches from `guess` if it is not empty, and leaves the criterion evaluated at the minimum.
// A variance of 0 is found exactly. The value is not finite if no start could be evaluated.
Minimum minimise(Criterion& criterion, const std::vector<Clusters>& terms, Span guess,
                 const Context& context);

}  // namespace statboost::mixed
