#include "boost/descent.h"
#include "boost/screen.h"
#include "core/buffer.h"
#include "core/kernels.h"
#include "loss/row_loss.h"

namespace statboost {
namespace {

// Plain descent that moves f, finds the gradient and tells the screen how it changed in one pass,
// each block of rows while it is in cache.
class ScreenedDescent final : public Descent {
 public:
  ScreenedDescent(const Fit& fit, const RowLoss& loss, Screen& screen)
      : Descent(fit), loss_(loss), screen_(screen) {}

 private:
  Risks move(const Step& step, double scale, Numbers& f, Numbers& gradients) override {
    const bool measured = screen_.expect_measures();
    if (scale != 1) screen_.revise(step);
    const Terms::Place place = fit_.bound().terms.place(step.learner);
    f.resize(f_.size());
    gradients.resize(f_.size());
    return sum_risks(fit_.context, std::ssize(f_), [&](Index block, Range rows) {
      const auto gradient = std::span(gradients).subspan(rows.begin, rows.size());
      Buffer<double> copies(2 * rows.size());
      double *before = copies.data(), *fitted = before + rows.size();
      std::copy_n(gradient_.data() + rows.begin, rows.size(), before);
      // A design writes to an array of all the rows. The gradient's is in cache, and free for now.
      std::ranges::fill(gradient, 0.0);
      fit_.bound().accumulate(place, step, rows, gradients.data());
      std::ranges::copy(gradient, fitted);
      if (&f != &f_) std::copy_n(f_.data() + rows.begin, rows.size(), f.data() + rows.begin);
      kernels().add_scaled(fitted, 0, 1, f.data() + rows.begin, rows.size());
      const Risks risks = loss_.evaluate_block(rows, f, fit_.weights, gradients.data());
      if (measured) screen_.measure(block, gradient.data(), before, fitted);
      return risks;
    });
  }

  // With the roundings of move(), so that an extended fit has the bits of a straight one.
  void replay(const Step& step) override {
    std::ranges::fill(gradient_, 0.0);
    add(step, gradient_);
    kernels().add_scaled(gradient_.data(), 0, 1, f_.data(), std::ssize(f_));
  }

  const RowLoss& loss_;
  Screen& screen_;
};

}  // namespace

std::unique_ptr<Optimizer> make_screened_descent(const Fit& fit) {
  // A nuisance parameter is refitted on all the rows before any has its gradient.
  const auto* loss = fit.loss.state().empty() ? dynamic_cast<const RowLoss*>(&fit.loss) : nullptr;
  Screen* screen = fit.competition.screen();
  return loss && screen ? std::make_unique<ScreenedDescent>(fit, *loss, *screen) : nullptr;
}

}  // namespace statboost
