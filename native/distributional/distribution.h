#pragma once

#include <array>
#include <optional>

#include "loss/row_loss.h"

namespace statboost::lss {

inline constexpr Index kMostParameters = 3;
// A value for each parameter, and an array for each.
using Values = std::array<double, kMostParameters>;
using Arrays = std::array<const double*, kMostParameters>;

// Added to the curvature of a shape that vanishes towards a simpler law, as the t's df does towards
// the normal. Newton's steps would else run far on what the rows hardly tell.
inline constexpr double kLeastInformation = 0.02;

// At most RowLoss::kBatch rows. Entry i of each array belongs to row `first` + i.
struct Batch {
  Index first;
  Index size;
  const double* y;
  Arrays eta;    // the predictors
  Arrays theta;  // the parameters
};

// A law of the response with a predictor for each parameter. It never changes, so folds share it.
class Distribution {
 public:
  enum class Link { identity, log, logit };

  // Borrows the response, which is empty if only parameters and quantiles are wanted.
  Distribution(Span y, std::vector<Link> links) : y(y), links_(std::move(links)) {}
  virtual ~Distribution() = default;

  Index parameters() const { return std::ssize(links_); }
  void invert_link(Index parameter, const double* eta, double* theta, Index size) const;

  // The loss and one parameter's negative gradient on a batch of rows; either may be null.
  void evaluate(Range rows, const Arrays& eta, double* loss, Index parameter,
                double* gradient) const;
  // The second derivative of the loss by a predictor, or its mean, given that gradient. False if
  // that is no cheaper than a search.
  bool curvature(Range rows, const Arrays& eta, Index parameter, const double* gradient,
                 double* out) const;
  // The predictors' starts. Those that are missing in `given` are set once, in order.
  Numbers offsets(Span given, Span weights, const Context& context) const;
  // The same, but with the least risk together.
  Numbers best_constants(Span given, Span weights, const Context& context) const;

  virtual double quantile(const Values& theta, double probability) const = 0;

  const Span y;

 protected:
  // Minus the log-density, with all its constants.
  virtual void loss(const Batch& batch, double* out) const = 0;
  // The derivative of the log-density by a predictor.
  virtual void gradient(const Batch& batch, Index parameter, double* out) const = 0;

  virtual bool information(const Batch&, Index /*parameter*/, const double* /*gradient*/,
                           double* /*out*/) const {
    return false;
  }
  // Where a best constant is sought. Towards a simpler law the risk levels off, and a start far
  // out there would leave the steps nothing to go by.
  virtual std::pair<double, double> bounds(Index /*parameter*/, Span /*weights*/) const {
    return {-kInfinity, kInfinity};
  }

  struct Start {
    Index parameter;
    Values eta;  // the offsets so far, and then the user's or the stand-ins
    Span weights;
    const Context& context;
  };
  virtual Values stand_ins() const { return {}; }
  virtual double offset(const Start& start) const = 0;
  // The constant of least risk from `low` to `high`; by default, a parameter within 1e-10 to 1e10.
  double best(const Start& start, double guess = 0, double low = -23.025850929940457,
              double high = 23.025850929940457) const;
  // The logarithm of a mean that must be positive.
  double log_mean(Span weights) const;

 private:
  template <class Use>
  void with_batch(Range rows, const Arrays& eta, Use use) const;
  // The weighted sum of the losses, or of one parameter's gradients, at constant predictors.
  double total_at(const Values& eta, std::optional<Index> parameter, Span weights,
                  const Context& context) const;

  std::vector<Link> links_;
};

using DistributionKind = Registry<std::unique_ptr<Distribution>(Span y)>;

template <class Kind>
std::unique_ptr<Distribution> construct_distribution(Span y) {
  return std::make_unique<Kind>(y);
}

}  // namespace statboost::lss
