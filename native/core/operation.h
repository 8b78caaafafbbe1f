#pragma once

#include "core/context.h"
#include "core/registry.h"
#include "core/value.h"

namespace statboost {

// Everything JavaScript can ask of the core: plain data in, plain data out. binding.d.ts types
// them.
using Operation = Registry<Value(const Value& request, const Context& context)>;

// A request parsed once and then asked many questions, as a model is for predictions.
// It must copy what it keeps: the request's arrays are gone once it is built.
class Evaluator {
 public:
  virtual ~Evaluator() = default;
  virtual Value evaluate(const Value& question, const Context& context) const = 0;
};

using EvaluatorKind = Registry<std::unique_ptr<Evaluator>(const Value& request)>;

// The factory for an EvaluatorKind entry.
template <class Kind>
std::unique_ptr<Evaluator> construct_evaluator(const Value& request) {
  return std::make_unique<Kind>(request);
}

}  // namespace statboost
