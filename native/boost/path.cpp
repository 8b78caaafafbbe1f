#include "boost/path.h"

#include <cmath>

#include "boost/competition.h"
#include "core/operation.h"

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

}  // namespace

Path Path::read(const Value& value) {
  Path path;
  path.steps = first_steps(value, std::ssize(value["learners"].numbers()));
  const Index entries = path.iterations() + 1;
  const Span risk = value["risk"].numbers(entries);
  path.risk.assign(risk.begin(), risk.end());
  if (value["oobRisk"].present()) {
    const Span held_out = value["oobRisk"].numbers(entries);
    path.held_out_risk.assign(held_out.begin(), held_out.end());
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
  Numbers learners, ends, parameters, all_states;
  for (const Step& step : steps) {
    learners.push_back(static_cast<double>(step.learner));
    if (with_parameters)
      parameters.insert(parameters.end(), step.parameters.begin(), step.parameters.end());
    ends.push_back(static_cast<double>(parameters.size()));
  }
  if (with_parameters) {
    for (const Numbers& state : states)
      all_states.insert(all_states.end(), state.begin(), state.end());
  }
  return Value::record({{"learners", std::move(learners)},
                        {"ends", std::move(ends)},
                        {"parameters", std::move(parameters)},
                        {"risk", risk},
                        {"oobRisk", held_out_risk.empty() ? Value() : Value(held_out_risk)},
                        {"states", std::move(all_states)}});
}

void Path::record(const Risks& risks, bool with_held_out, Numbers state) {
  if (!std::isfinite(risks.fitting) || std::isnan(risks.held_out)) throw Diverged{};
  risk.push_back(risks.fitting);
  if (with_held_out) held_out_risk.push_back(risks.held_out);
  states.push_back(std::move(state));
}

std::vector<Step> read_steps(const Value& request, const Terms& terms) {
  std::vector<Step> steps = first_steps(request["path"], request["iteration"].integer());
  for (const Step& step : steps) terms.check(step);
  return steps;
}

namespace {

Value check(const Value& request, const Context&) {
  const Terms terms(request["terms"]);
  read_steps(request, terms);
  return terms.learners();
}

const Operation operation("boost.check", check);

}  // namespace

}  // namespace statboost
