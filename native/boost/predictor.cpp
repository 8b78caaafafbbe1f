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
    history_ = History::read(request, terms);
    for (Step& step : terms.merged(history_.summands())) {
      Effect& effect = effects_[step.learner];
      if (!effect.term) {
        const auto [term, candidate] = terms.place(step.learner);
        effect = {terms[term].alone(candidate), terms.name(term), {}};
      }
      effect.pieces.push_back(std::move(step.parameters));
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
    if (offset.present()) history_.add_start(f);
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
    check_memory(16 * static_cast<double>(f.size()) * static_cast<double>(history_.iterations()),
                 "The path of predictions");
    std::map<Index, TermData> bound;
    const auto add = [&](const Step& step, Numbers& values) {
      // The last step of the momentum model never reaches f, so it may have no effect here.
      const auto found = effects_.find(step.learner);
      if (found == effects_.end() || (only != kAll && only != step.learner)) return;
      const Effect& effect = found->second;
      if (!bound.contains(step.learner)) bound[step.learner] = effect.bind(frame, std::ssize(f));
      effect.add(bound[step.learner], {&step.parameters, 1}, values, context);
    };
    Numbers h = f;
    Value::List iterations;
    for (Index m = 0; m < history_.iterations(); ++m) {
      if (cumulative) history_.replay(m, f, h, add);
      iterations.emplace_back(cumulative ? f : history_.replay_change(m, f, h, add));
    }
    return iterations;
  }

  History history_;
  std::map<Index, Effect> effects_;
};

const EvaluatorKind kind("boost.predictor", construct_evaluator<Predictor>);

}  // namespace
}  // namespace statboost
