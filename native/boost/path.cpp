#include "boost/path.h"

#include <cmath>

#include "boost/competition.h"
#include "core/operation.h"
#include "core/sizes.h"

namespace statboost {

namespace {

std::vector<Step> first_steps(const Value& path, Index count) {
  const Span parameters = path["parameters"].numbers();
  const auto learners = path["learners"].integers(0, kLargestIndex);
  const auto ends = path["ends"].integers(0, std::ssize(parameters));
  require(
      ends.size() == learners.size() && std::ranges::is_sorted(ends) && count <= std::ssize(ends),
      "parameters for every step");
  std::vector<Step> steps;
  for (Index m = 0; m < count; ++m) {
    steps.push_back({learners[m], Numbers(parameters.begin() + (m ? ends[m - 1] : 0),
                                          parameters.begin() + ends[m])});
  }
  return steps;
}

Index count_steps(const Value& value) {
  return value.present() ? std::ssize(value["learners"].numbers()) : 0;
}

History first_iterations(const Value& path, Index count) {
  History history{{}, first_steps(path, count), {}};
  if (const Value& start = path["start"]; start.present()) {
    history.start.assign(start.numbers().begin(), start.numbers().end());
  }
  const Index with_momentum = std::min(count, count_steps(path["momentum"]));
  if (with_momentum > 0) history.momentum = first_steps(path["momentum"], with_momentum);
  return history;
}

Value write_steps(const std::vector<Step>& steps, bool with_parameters) {
  Numbers learners, ends, parameters;
  for (const Step& step : steps) {
    learners.push_back(static_cast<double>(step.learner));
    if (with_parameters)
      parameters.insert(parameters.end(), step.parameters.begin(), step.parameters.end());
    ends.push_back(static_cast<double>(parameters.size()));
  }
  return Value::record({{"learners", std::move(learners)},
                        {"ends", std::move(ends)},
                        {"parameters", std::move(parameters)}});
}

Numbers copied(const Value& value, Index size) {
  if (!value.present()) return {};
  const Span values = value.numbers(size);
  return {values.begin(), values.end()};
}

template <class Item>
void keep_first(std::vector<Item>& items, Index count) {
  items.resize(std::min(count, std::ssize(items)));
}

}  // namespace

Step scaled(Step step, double factor) {
  for (double& coefficient : step.parameters) coefficient *= factor;
  return step;
}

History History::read(const Value& request, const Terms& terms) {
  History history = first_iterations(request["path"], request["iteration"].integer());
  history.check(terms);
  return history;
}

void History::check(const Terms& terms) const {
  for (const Step& step : steps) terms.check(step);
  for (const Step& step : momentum) terms.check(step);
  for (Index term = 0; !momentum.empty() && term < terms.size(); ++term) {
    require(terms[term].basis() != nullptr, "momentum only on terms with coefficients");
  }
}

void History::add_start(Numbers& f) const {
  if (start.empty()) return;
  const size_t rows = f.size() / start.size();
  require(rows * start.size() == f.size(), "a start for each predictor");
  for (size_t k = 0; k < start.size(); ++k) {
    for (size_t row = 0; row < rows; ++row) f[k * rows + row] += start[k];
  }
}

void History::blend(Index m, Numbers& f, Span h) {
  const double share = pull(m);
  for (size_t k = 0; k < f.size(); ++k) f[k] += share * (h[k] - f[k]);
}

// The blends after iteration k, up to the last one K, leave k (k + 1) / (K (K + 1)) of what f held
// then, and fill the rest from h.
std::vector<Step> History::summands() const {
  std::vector<Step> result = steps;
  const Index last = std::ssize(momentum);
  for (Index k = 1; k < last; ++k) {
    const double kept = product_of(k, k + 1) / product_of(last, last + 1);
    result[k - 1] = scaled(steps[k - 1], kept);
    result.push_back(scaled(momentum[k - 1], 1 - kept));
  }
  return result;
}

Path Path::read(const Value& value) {
  Path path;
  static_cast<History&>(path) = first_iterations(value, count_steps(value));
  const Index entries = path.iterations() + 1;
  require(value["risk"].present(), "a risk for every iteration");
  path.risk = copied(value["risk"], entries);
  path.held_out_risk = copied(value["oobRisk"], entries);
  path.step_sizes = copied(value["stepSizes"], path.iterations());
  path.scales = copied(value["scales"], path.iterations());
  if (value["logs"].present()) {
    for (const Value& log : value["logs"].list()) path.logs.push_back(copied(log, entries));
  }
  const Span states = value["states"].numbers();
  const Index size = std::ssize(states) / entries;
  require(size * entries == std::ssize(states), "a state for every iteration");
  for (Index m = 0; m < entries; ++m) {
    path.states.emplace_back(states.begin() + m * size, states.begin() + (m + 1) * size);
  }
  return path;
}

Value Path::write(bool with_parameters) const {
  Numbers all_states;
  if (with_parameters) {
    for (const Numbers& state : states)
      all_states.insert(all_states.end(), state.begin(), state.end());
  }
  return write_steps(steps, with_parameters)
      .with("risk", risk)
      .with("oobRisk", held_out_risk.empty() ? Value() : Value(held_out_risk))
      .with("states", std::move(all_states))
      .with("momentum", momentum.empty() ? Value() : write_steps(momentum, with_parameters))
      .with("stepSizes", step_sizes.empty() ? Value() : Value(step_sizes))
      .with("scales", scales.empty() ? Value() : Value(scales))
      .with("start", start.empty() ? Value() : Value(start))
      .with("logs", logs.empty() ? Value() : Value(Value::List(logs.begin(), logs.end())));
}

void Path::add(Step step, double scale) {
  if (scale != 1 || !scales.empty()) {
    scales.resize(steps.size(), 1.0);
    scales.push_back(scale);
  }
  steps.push_back(std::move(step));
}

void Path::cut(Index count) {
  keep_first(scales, count);
  keep_first(steps, count);
  keep_first(momentum, count);
  keep_first(step_sizes, count);
  keep_first(risk, count + 1);
  keep_first(held_out_risk, count + 1);
  keep_first(states, count + 1);
  for (Numbers& log : logs) keep_first(log, count + 1);
}

void Path::record(const Risks& risks, bool with_held_out, Numbers state) {
  if (!std::isfinite(risks.fitting) || std::isnan(risks.held_out)) throw Diverged{};
  risk.push_back(risks.fitting);
  if (with_held_out) held_out_risk.push_back(risks.held_out);
  states.push_back(std::move(state));
}

std::vector<Step> read_steps(const Value& request, const Terms& terms) {
  return History::read(request, terms).summands();
}

namespace {

Value check(const Value& request, const Context&) {
  const Terms terms(request["terms"]);
  History::read(request, terms);
  return terms.learners();
}

const Operation operation("boost.check", check);

}  // namespace

}  // namespace statboost
