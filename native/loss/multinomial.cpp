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
