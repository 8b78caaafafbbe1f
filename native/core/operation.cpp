#include "core/operation.h"

namespace statboost {
namespace {

Value ask(const Value& request, const Context& context) {
  const auto evaluator = EvaluatorKind::find(request["evaluator"].text())(request["request"]);
  return evaluator->evaluate(request["question"], context);
}

const Operation operation("evaluator.ask", ask);

}  // namespace
}  // namespace statboost
