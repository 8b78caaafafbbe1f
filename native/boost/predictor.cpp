#include <map>

#include "boost/path.h"
#include "core/memory.h"
#include "core/operation.h"
#include "core/parallel.h"

namespace statboost {
namespace {

// A fitted additive predictor at one iteration, parsed once for any number of predictions.
class Predictor final : public Evaluator {
 public:
  explicit Predictor(const Value& request) {
    const Terms terms(request["terms"]);
    steps_ = read_steps(request, terms);
    for (const Step& step : steps_) {
      Effect& effect = effects_[step.learner];
      if (!effect.term) {
        const auto [term, candidate] = terms.place(step.learner);
        effect = {terms[term].alone(candidate), terms.name(term), {}};
      }
      if (effect.pieces.empty() || !effect.term->basis()) {
        effect.pieces.push_back(step.parameters);
        continue;
      }
      for (size_t j = 0; j < step.parameters.size(); ++j) effect.pieces[0][j] += step.parameters[j];
    }
  }

  // PredictorQuestion in binding.d.ts.
  Value evaluate(const Value& question, const Context& context) const override {
    const Frame frame(question["columns"]);
    const Index rows = question["rows"].integer();
    const Value& offset = question["offset"];
    const Index only = question["learner"].present() ? question["learner"].integer() : kAll;
    Numbers f(rows, offset.type() == Value::Type::number ? offset.number() : 0);
    if (offset.type() == Value::Type::numbers) std::ranges::copy(offset.numbers(rows), f.begin());
    if (question["path"].present()) {
      return path(frame, only, question["path"].text() == "cumsum", std::move(f), context);
    }
    for (const auto& [learner, effect] : effects_) {
      if (only == kAll || only == learner)
        effect.add(effect.bind(frame, rows), effect.pieces, f, context);
    }
    return f;
  }

 private:
  static constexpr Index kAll = -1;

  struct Effect {
    SharedTerm term;
    std::string name;
    std::vector<Numbers> pieces;  // the summed coefficients, or else each step

    TermData bind(const Frame& frame, Index rows) const {
      return naming(name, [&] { return term->bind(frame, rows); });
    }

    void add(const TermData& data, std::span<const Numbers> steps, Numbers& f,
             const Context& context) const {
      const auto add_rows = [&](Range rows) {
        for (const Numbers& step : steps) term->accumulate(data, 0, step, rows, f.data());
      };
      // A server's single rows should not pay for cutting blocks.
      if (data.rows < 1024) return add_rows({0, data.rows});
      for_blocks(context, data.rows, 2 * static_cast<double>(steps.size()), add_rows);
    }
  };

  Value path(const Frame& frame, Index only, bool cumulative, Numbers f,
             const Context& context) const {
    check_memory(16 * static_cast<double>(f.size()) * static_cast<double>(steps_.size()),
                 "The path of predictions");
    std::map<Index, TermData> bound;
    Value::List iterations;
    for (const Step& step : steps_) {
      if (!cumulative) std::ranges::fill(f, 0.0);
      if (only == kAll || only == step.learner) {
        const Effect& effect = effects_.at(step.learner);
        if (!bound.contains(step.learner)) bound[step.learner] = effect.bind(frame, std::ssize(f));
        effect.add(bound[step.learner], {&step.parameters, 1}, f, context);
      }
      iterations.emplace_back(f);
    }
    return iterations;
  }

  std::vector<Step> steps_;
  std::map<Index, Effect> effects_;
};

std::unique_ptr<Evaluator> make_predictor(const Value& request) {
  return std::make_unique<Predictor>(request);
}

const EvaluatorKind kind("boost.predictor", make_predictor);

}  // namespace
}  // namespace statboost
