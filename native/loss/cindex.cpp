#include <numbers>

#include "core/kernels.h"
#include "core/matrix.h"
#include "core/parallel.h"
#include "core/sizes.h"
#include "data/follow_up.h"
#include "data/weights.h"
#include "loss/loss.h"

namespace statboost {
namespace {

constexpr Index kMostPairs = 1'000'000'000;
constexpr double kLargestCensoringWeight = 5;
constexpr Index kBatch = 256, kMostTasks = 8;
// This share of sigma smooths nothing but ties.
constexpr double kSharp = 1e-12;
// Of the logistic function's second derivative, in size.
constexpr double kGreatestBend = 0.0962;

// Uno's concordance with each comparison smoothed by a logistic function (Mayr and Schmid 2014).
// Every event is compared with every later row, but only sums by row are held. The response is time
// and status, and may go on with each row's censoring weight.
class SmoothConcordance final : public Loss {
 public:
  SmoothConcordance(const Value& family, const Response& response)
      : events_(response.column(1)),
        given_(family["ipcw"].present() && response.rows() > 0 ? response.column(2) : Span()),
        sigma_(family["sigma"].number()),
        held_out_sigma_(family["sharp"].boolean_or(false) ? kSharp * sigma_ : sigma_),
        follow_up_(response.column(0)) {
    require(sigma_ > 0, "a positive sigma");
    const Index events = std::ranges::count_if(given_.empty() ? events_ : given_,
                                               [](double value) { return value != 0; });
    if (events * response.rows() <= kMostPairs) return;
    fail("TOO_LARGE", "The family cindex compares each of ", events, " events with ",
         response.rows(), " rows in every iteration; the limit is ", kMostPairs,
         " pairs. Use the family coxPH or gehan, or fewer rows.");
  }

  double offset(Span, const Context&) override { return 0; }

  Risks evaluate(Span f, const Weights& weights, double* gradient,
                 const Context& context) const override {
    Risks risks{risk(f, sigma_, sample_of(weights.fitting, "fitted"), gradient, context)};
    if (!weights.held_out.empty())
      risks.held_out =
          risk(f, held_out_sigma_, sample_of(weights.held_out, "held-out"), nullptr, context);
    return risks;
  }

  // The risk falls for as long as f is stretched, so the best step along a line is endless and
  // would end the fit. Scaled steps go by the logistic curve's greatest bend instead. Two rows
  // differ in h by twice its mean square, and the spread of f widens the curve as it would a normal
  // one.
  double curvature(Span f, Span, Span h, Span weights, const Context&) const override {
    const auto spread = [&](Span values, double centre) {
      return kernels().weighted_squares(values.data(), centre, weights.data(), std::ssize(values)) /
             (total(weights) * sigma_ * sigma_);
    };
    const double widening = 1 + std::numbers::pi / 4 * spread(f, weighted_mean(f, weights));
    return kGreatestBend * 2 * spread(h, 0) / widening;
  }

 private:
  // A row that is the earlier one of pairs. Those tied with it count half.
  struct Earlier {
    Index place;
    Range tied;
    double weight;
  };
  // The rows of weight 1 by time; places are positions among them.
  struct Sample {
    std::vector<Index> rows;
    std::vector<Earlier> earlier;
    double weight = 0;  // of all pairs
  };

  Sample sample_of(Span weights, const char* role) const {
    if (!std::ranges::all_of(weights, [](double weight) { return weight == 0 || weight == 1; }))
      fail("BAD_OPTION", "The family cindex takes only the weights 0 and 1.");
    const Numbers censoring =
        given_.empty() ? censoring_weights(follow_up_, events_, weights, kLargestCensoringWeight)
                       : Numbers(given_.begin(), given_.end());
    const double size = total(weights);
    Sample sample;
    for (Index tie = 0; tie < std::ssize(follow_up_.ties); ++tie) {
      const Index begin = std::ssize(sample.rows);
      for (const Index row : follow_up_.rows_of(tie)) {
        if (weights[row] > 0) sample.rows.push_back(row);
      }
      const Range tied{begin, std::ssize(sample.rows)};
      for (Index place = tied.begin; place < tied.end; ++place) {
        const double root = censoring[sample.rows[place]];
        if (root == 0) continue;
        sample.earlier.push_back({place, tied, root * root});
        sample.weight += root * root * (size - static_cast<double>(tied.begin + tied.end + 1) / 2);
      }
    }
    if (!(sample.weight > 0))
      fail("BAD_RESPONSE", "Among the ", role, " rows, no event has another row to outlast it.");
    return sample;
  }

  // Compares `place` with the rows in `others`, and returns their smoothed concordance.
  static double compare(Span scores, Index place, Range others, double weight, Numbers& pulls) {
    double agreement = 0, pull = 0;
    Eigen::Array<double, Eigen::Dynamic, 1, 0, kBatch> shares;
    for_batches(others, kBatch, [&](Range batch) {
      shares = scores[place] - as_vector(scores.subspan(batch.begin, batch.size())).array();
      kernels().exp(shares.data(), shares.data(), batch.size());
      shares = 1 / (1 + shares);
      agreement += shares.sum();
      shares *= weight * (1 - shares);
      pull += shares.sum();
      Eigen::Map<Eigen::ArrayXd>(pulls.data() + batch.begin, batch.size()) += shares;
    });
    pulls[place] -= pull;
    return weight * agreement;
  }

  double risk(Span f, double sigma, const Sample& sample, double* gradient,
              const Context& context) const {
    Numbers scores;
    for (const Index row : sample.rows) scores.push_back(f[row] / sigma);
    const Index size = std::ssize(scores), count = std::ssize(sample.earlier);
    const Index tasks = std::min(kMostTasks, count);
    std::vector<Numbers> pulls(tasks, Numbers(size));
    Numbers agreements(tasks);
    parallel_for(context, tasks, product_of(size, count), [&](Index task) {
      double sum = 0;
      // Dealt in turn, since an early event has more rows to be compared with.
      for (Index k = task; k < count; k += tasks) {
        context.check();
        const auto [place, tied, weight] = sample.earlier[k];
        sum += compare(scores, place, {tied.begin, place}, weight / 2, pulls[task]);
        sum += compare(scores, place, {place + 1, tied.end}, weight / 2, pulls[task]);
        sum += compare(scores, place, {tied.end, size}, weight, pulls[task]);
      }
      agreements[task] = sum;
    });
    if (gradient) {
      std::fill_n(gradient, f.size(), 0.0);
      for (const Numbers& part : pulls) {
        for (Index place = 0; place < size; ++place)
          gradient[sample.rows[place]] += part[place] / (sample.weight * sigma);
      }
    }
    return -total(agreements) / sample.weight;
  }

  Span events_, given_;
  double sigma_, held_out_sigma_;
  FollowUp follow_up_;
};

const Family family("cindex", construct_loss<SmoothConcordance>);

}  // namespace
}  // namespace statboost
