#include <cmath>

#include "core/kernels.h"
#include "core/parallel.h"
#include "loss/classes.h"
#include "loss/loss.h"

namespace statboost {
namespace {

// A predictor for each class but the last: its log-odds against that one.
class Multinomial final : public Loss {
 public:
  Multinomial(const Value&, const Response& response)
      : classes_(class_positions(response.column(0), response.levels)),
        predictors_(response.levels - 1) {}

  Index predictors() const override { return predictors_; }
  double offset(Span, const Context&) override { return 0; }

  // Iterative scaling, which needs one round unless the offset varies.
  Numbers start_scaled(Span offset, Span weights, const Context& context) override {
    const Index rows = std::ssize(classes_);
    Numbers observed(predictors_ + 1), constants(predictors_), f(offset.begin(), offset.end());
    for (Index row = 0; row < rows; ++row) observed[classes_[row]] += weights[row];
    // A class that a fold has lost counts as half a row.
    for (double& count : observed) count = count > 0 ? count : 0.5;
    double longest = kInfinity;
    for (int round = 0; round < 500 && longest > 1e-11; ++round) {
      context.check();
      const std::vector<Numbers> probabilities = response(f);
      const auto shortfall = [&](Index k) {
        return std::log(observed[k] /
                        kernels().dot(probabilities[k].data(), 0, weights.data(), rows));
      };
      const double last = shortfall(predictors_);
      longest = 0;
      for (Index k = 0; k < predictors_; ++k) {
        const double change = shortfall(k) - last;
        constants[k] += change;
        for (Index row = 0; row < rows; ++row) f[k * rows + row] += change;
        longest = std::max(longest, std::abs(change));
      }
    }
    return constants;
  }

  // The variance of h over the classes.
  double curvature(Span, Span gradient, Span h, Span weights,
                   const Context& context) const override {
    const Index rows = std::ssize(classes_);
    return sum_blocks(context, rows, 4 * static_cast<double>(predictors_), [&](Range range) {
      double sum = 0;
      for (Index row = range.begin; row < range.end; ++row) {
        double mean = 0, squares = 0;
        for (Index k = 0, entry = row; k < predictors_; ++k, entry += rows) {
          const double part = ((classes_[row] == k) - gradient[entry]) * h[entry];
          mean += part;
          squares += part * h[entry];
        }
        sum += weights[row] * (squares - mean * mean);
      }
      return sum;
    });
  }

  double greatest_curvature() const override { return 0.5; }

  Risks evaluate(Span f, const Weights& weights, double* gradient,
                 const Context& context) const override {
    const Index rows = std::ssize(classes_);
    Numbers losses(rows);
    for_blocks(context, rows, 8 * static_cast<double>(predictors_), [&](Range range) {
      odds(f, range, gradient, losses.data());
      for (Index k = 0; k < predictors_; ++k) {
        for (Index row = range.begin; row < range.end; ++row) {
          double& entry = gradient[k * rows + row];
          entry = (classes_[row] == k) - entry / losses[row];
        }
      }
      kernels().log(losses.data() + range.begin, losses.data() + range.begin, range.size());
      for (Index row = range.begin; row < range.end; ++row) {
        if (classes_[row] < predictors_) losses[row] -= capped(f[classes_[row] * rows + row]);
      }
    });
    const auto risk = [&](Span own) {
      return kernels().dot(losses.data(), 0, own.data(), std::ssize(own));
    };
    return {risk(weights.fitting), risk(weights.held_out)};
  }

  std::vector<Numbers> response(Span f) const override {
    const Index rows = std::ssize(f) / predictors_;
    Numbers all(f.size()), totals(rows);
    odds(f, {0, rows}, all.data(), totals.data());
    std::vector<Numbers> probabilities(predictors_ + 1, Numbers(rows));
    for (Index k = 0; k <= predictors_; ++k) {
      for (Index row = 0; row < rows; ++row) {
        probabilities[k][row] = (k < predictors_ ? all[k * rows + row] : 1) / totals[row];
      }
    }
    return probabilities;
  }

 private:
  static double capped(double f) { return std::clamp(f, -kLargestLogit, kLargestLogit); }

  // Writes e^f, laid out as f is, and for each row 1 plus their sum.
  void odds(Span f, Range range, double* out, double* totals) const {
    const Index rows = std::ssize(f) / predictors_;
    std::fill_n(totals + range.begin, range.size(), 1.0);
    for (Index start = range.begin; start < std::ssize(f); start += rows) {
      std::transform(f.begin() + start, f.begin() + start + range.size(), out + start, capped);
      kernels().exp(out + start, out + start, range.size());
      kernels().add_scaled(out + start, 0, 1, totals + range.begin, range.size());
    }
  }

  std::vector<int> classes_;
  Index predictors_;
};

const Family family("multinomial", construct_loss<Multinomial>);

}  // namespace
}  // namespace statboost
