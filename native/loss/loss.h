#pragma once

#include "core/context.h"
#include "core/registry.h"
#include "core/value.h"

namespace statboost {

// The response as lib/families codes it: y; successes and trials; or time and status. Classes are
// their level's position. A loss that is only asked for response() gets columns without rows.
struct Response {
  static Response read(const Value& value);

  Index rows() const { return std::ssize(columns[0]); }
  Span column(size_t position) const {
    require(position < columns.size(), "a response with the columns its family needs");
    return columns[position];
  }

  std::vector<Span> columns;
  Index levels = 0;  // of a categorical response
};

// One weight for each observation.
struct Weights {
  Span fitting;
  Span held_out;  // empty unless an out-of-bag risk is wanted
};

struct Risks {
  double fitting = 0;
  double held_out = 0;
};

// A family in one fit. It may hold nuisance parameters, so every fit and fold makes its own.
class Loss {
 public:
  virtual ~Loss() = default;

  // Entries of the predictor f for each observation; they lie one predictor after another.
  virtual Index predictors() const { return 1; }
  // The constant that boosting starts from.
  virtual double offset(Span weights, const Context& context) = 0;
  // Refits the nuisance parameters at f. Called at the start and after every step.
  virtual void update(Span /*f*/, Span /*weights*/, const Context&) {}
  // Writes the negative gradient at f and returns the risks, each the sum of weight times loss.
  virtual Risks evaluate(Span f, const Weights& weights, double* gradient,
                         const Context& context) const = 0;

  // Readies the loss for scaled steps, and gives each predictor's best constant on top of `offset`.
  virtual Numbers start_scaled(Span offset, Span weights, const Context& context);
  // Under scaled steps, told before each the share of the first risk that is left.
  virtual void narrow(double /*share*/) {}
  // The fall of the weighted negative gradient along h, at the f that gave `gradient`. Missing
  // where that takes a search.
  virtual double curvature(Span /*f*/, Span /*gradient*/, Span /*h*/, Span /*weights*/,
                           const Context&) const {
    return kMissing;
  }
  // A bound on any row's curvature. Steps that are short against it need no checking.
  virtual double greatest_curvature() const { return kInfinity; }
  // False if the gradient may jump, so that even sound steps cross the least risk again and again.
  virtual bool smooth() const { return true; }

  // All that update() has changed, always of one length. The path keeps
  // it for every iteration, which is what lets a model go back, and on, without refitting.
  virtual Numbers state() const { return {}; }
  virtual void restore(Span /*state*/) {}

  // f on the scale of the response: one array, or one for each class.
  virtual std::vector<Numbers> response(Span f) const { return {Numbers(f.begin(), f.end())}; }
  // The factor v of each row in the hat matrix's recursion; empty if it is 1.
  virtual Numbers hat_factors(Span /*f*/) const { return {}; }
  // c if the loss is c (y - f)^2 with negative gradient y - f, and otherwise 0.
  virtual double squared_error_scale() const { return 0; }

 protected:
  // Where the gradient sums to 0, sought from `guess`; with `profiled`, refitting the nuisance.
  double best_constant(Span offset, Span weights, double guess, bool profiled,
                       const Context& context);
};

// `family` is { name, ...its arguments }. The loss borrows the response.
using Family = Registry<std::unique_ptr<Loss>(const Value& family, const Response& response)>;
std::unique_ptr<Loss> make_loss(const Value& family, const Response& response);

// The factory for a Family entry, for a loss whose constructor takes the same two arguments.
template <class Kind>
std::unique_ptr<Loss> construct_loss(const Value& family, const Response& response) {
  return std::make_unique<Kind>(family, response);
}

}  // namespace statboost
