#include "loss/loss.h"

#include <cmath>

#include "core/operation.h"
#include "core/sizes.h"

namespace statboost {

Response Response::read(const Value& value) {
  Response response;
  for (const Value& column : value["columns"].list()) response.columns.push_back(column.numbers());
  require(!response.columns.empty(), "a response");
  for (Span column : response.columns) {
    require(std::ssize(column) == response.rows(), "response columns of one length");
  }
  response.levels = value["levels"].present() ? value["levels"].integer() : 0;
  return response;
}

namespace {

// Another convention for the size of a risk, such as half the squared error. The fit is the same.
class ScaledRisk final : public Loss {
 public:
  ScaledRisk(std::unique_ptr<Loss> loss, double scale) : loss_(std::move(loss)), scale_(scale) {}

  Risks evaluate(Span f, const Weights& weights, double* gradient,
                 const Context& context) const override {
    const Risks risks = loss_->evaluate(f, weights, gradient, context);
    return {scale_ * risks.fitting, scale_ * risks.held_out};
  }
  double squared_error_scale() const override { return scale_ * loss_->squared_error_scale(); }

  Index predictors() const override { return loss_->predictors(); }
  double offset(Span weights, const Context& context) override {
    return loss_->offset(weights, context);
  }
  void update(Span f, Span weights, const Context& context) override {
    loss_->update(f, weights, context);
  }
  Numbers start_scaled(Span offset, Span weights, const Context& context) override {
    return loss_->start_scaled(offset, weights, context);
  }
  void narrow(double share) override { loss_->narrow(share); }
  double curvature(Span f, Span gradient, Span h, Span weights,
                   const Context& context) const override {
    return loss_->curvature(f, gradient, h, weights, context);
  }
  double greatest_curvature() const override { return loss_->greatest_curvature(); }
  bool smooth() const override { return loss_->smooth(); }
  Numbers state() const override { return loss_->state(); }
  void restore(Span state) override { loss_->restore(state); }
  std::vector<Numbers> response(Span f) const override { return loss_->response(f); }
  Numbers hat_factors(Span f) const override { return loss_->hat_factors(f); }

 private:
  std::unique_ptr<Loss> loss_;
  double scale_;
};

}  // namespace

std::unique_ptr<Loss> make_loss(const Value& family, const Response& response) {
  auto loss = Family::find(family["name"].text())(family, response);
  const double scale = family["riskScale"].number_or(1);
  require(scale > 0, "a positive scale of the risk");
  return scale == 1 ? std::move(loss) : std::make_unique<ScaledRisk>(std::move(loss), scale);
}

namespace {

std::unique_ptr<Loss> restored_loss(const Value& request, const Response& response) {
  auto loss = make_loss(request["family"], response);
  loss->restore(request["state"].numbers(std::ssize(loss->state())));
  return loss;
}

Value evaluate(const Value& request, const Context& context) {
  const Response response = Response::read(request["response"]);
  const auto loss = restored_loss(request, response);
  const Span f = request["f"].numbers(checked_product(response.rows(), loss->predictors()));
  Numbers gradient(f.size());
  const Weights weights{request["weights"].numbers(response.rows()), {}};
  const double risk = loss->evaluate(f, weights, gradient.data(), context).fitting;
  return Value::record({{"gradient", std::move(gradient)}, {"risk", risk}});
}

Value respond(const Value& request, const Context&) {
  const Response without_rows{{Span(), Span()}, request["levels"].integer()};
  const auto loss = restored_loss(request, without_rows);
  const Span f = request["f"].numbers();
  require(loss->predictors() > 0 && std::ssize(f) % loss->predictors() == 0,
          "a value of each predictor for each row");
  Value::List columns;
  for (Numbers& column : loss->response(f)) columns.emplace_back(std::move(column));
  return columns;
}

// The first most probable class of each row. A single column is the second class's probability.
Value most_probable(const Value& request, const Context&) {
  const Response probabilities = Response::read(request);
  const Index count = std::ssize(probabilities.columns);
  Numbers classes(probabilities.rows());
  for (Index row = 0; row < probabilities.rows(); ++row) {
    const double first = probabilities.columns[0][row];
    Index best = count == 1 && first > 0.5;
    for (Index level = 1; level < count; ++level) {
      if (probabilities.columns[level][row] > probabilities.columns[best][row]) best = level;
    }
    classes[row] = std::isnan(first) ? kMissing : static_cast<double>(best);
  }
  return classes;
}

const Operation evaluate_operation("loss.evaluate", evaluate);
const Operation response_operation("loss.response", respond);
const Operation class_operation("loss.mostProbable", most_probable);

}  // namespace

}  // namespace statboost
