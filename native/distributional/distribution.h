#pragma once

#include <array>
#include <cmath>

#include "loss/row_loss.h"

namespace statboost::lss {

inline constexpr Index kMostParameters = 64;  // limits.parameters in lib/limits.ts
// A value for each parameter, and an array for each.
using Values = std::array<double, kMostParameters>;
using Arrays = std::array<const double*, kMostParameters>;
// For each parameter, what its predictor has in each row besides the constant; empty for nothing.
using RowOffsets = std::vector<Span>;

// Added to the curvature of a shape that vanishes towards a simpler law, as the t's df does towards
// the normal. Newton's steps would else run far on what the rows hardly tell.
inline constexpr double kLeastInformation = 0.02;

// The logarithm of the negative binomial size at which the variance is within 1% of Poisson's.
inline double log_size_near_poisson(double log_mean) {
  return std::max(0.0, log_mean) + std::log(100.0);
}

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

  // Borrows the response's first column, which is empty if only quantiles are wanted.
  Distribution(Span y, std::vector<Link> links) : y(y), links_(std::move(links)) {
    require(parameters() > 0 && parameters() <= kMostParameters, "a number of parameters in range");
  }
  virtual ~Distribution() = default;

  Index parameters() const { return std::ssize(links_); }

  // The loss and one parameter's negative gradient on a batch of rows; either may be null.
  void evaluate(Range rows, const Arrays& eta, double* loss, Index parameter,
                double* gradient) const;
  // The second derivative of the loss by a predictor, or its mean, given that gradient. False if
  // that is no cheaper than a search.
  bool curvature(Range rows, const Arrays& eta, Index parameter, const double* gradient,
                 double* out) const;

  // The rows that constants are sought for.
  struct Sample {
    RowOffsets offsets;
    Span weights;
    const Context& context;
  };
  // The predictors' constants. Those that are missing in `given` are set once, in order; offsets by
  // row take the place of one, which is then 0.
  Numbers offsets(Span given, const Sample& sample) const;
  // Those with the least risk together, on top of any offsets by row.
  Numbers best_constants(Span given, const Sample& sample) const;

  // Missing if the law has none.
  virtual double quantile(const Values& /*theta*/, double /*probability*/) const {
    return kMissing;
  }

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

  struct Start : Sample {
    Index parameter;
    Values eta;  // the offsets so far, and then the user's or the stand-ins
  };
  virtual Values stand_ins() const { return {}; }
  virtual double offset(const Start& start) const = 0;
  // The constant of least risk from `low` to `high`; by default, a parameter within 1e-10 to 1e10.
  double best(const Start& start, double guess = 0, double low = -23.025850929940457,
              double high = 23.025850929940457) const;
  // The logarithm of a mean that must be positive.
  double log_mean(Span weights) const;
  // That is the best constant of a log mean, unless the other parameters vary by row.
  double best_log_mean(const Start& start) const;
  // How far a constant must move to matter. A location goes by the scale, the next parameter.
  virtual double unit(const Start& start) const;

  enum class Summed { losses, gradients, squared_gradients };
  // A weighted sum over the rows, with these constants. Gradients are those of the parameter.
  double total_at(const Start& start, Summed summed) const;

 private:
  template <class Use>
  void with_batch(Range rows, const Arrays& eta, Use use) const;
  // As offsets(). With `shifted`, offsets by row get the constant that moves them to the start.
  Values starts(Span given, const Sample& sample, bool shifted) const;

  std::vector<Link> links_;
};

// `family` is { name, ...what that one takes }. The distribution borrows the response.
using DistributionKind =
    Registry<std::unique_ptr<Distribution>(const Value& family, const Response& response)>;
std::unique_ptr<Distribution> make_distribution(const Value& family, const Response& response);

// The factory for a law whose constructor takes the same arguments, or the response's one column.
template <class Kind>
std::unique_ptr<Distribution> construct_distribution(const Value& family,
                                                     const Response& response) {
  if constexpr (std::is_constructible_v<Kind, Span>)
    return std::make_unique<Kind>(response.column(0));
  else
    return std::make_unique<Kind>(family, response);
}

}  // namespace statboost::lss
