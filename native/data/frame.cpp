#include "data/frame.h"

namespace statboost {

Frame::Frame(const Value& columns) {
  if (columns.type() == Value::Type::list) {
    for (const Value& column : columns.list()) {
      columns_.push_back(column.present() ? column.numbers() : Span());
    }
    return;
  }
  const size_t rows = columns["rows"].integer(1);
  const Span values = columns["values"].numbers();
  columns_.reserve(values.size() / rows);
  for (size_t start = 0; start + rows <= values.size(); start += rows) {
    columns_.push_back(values.subspan(start, rows));
  }
}
std::vector<Span> Frame::columns(Index count, Index rows) const {
  std::vector<Span> first;
  for (Index j = 0; j < count; ++j) first.push_back(column(j, rows));
  return first;
}

}  // namespace statboost
