#include "core/value.h"

#include <cmath>
#include <map>

#include "core/error.h"
#include "core/mutex.h"

namespace statboost {

void Value::expect(bool holds, const char* expectation) const {
  if (holds) return;
  require(key_[0] != 0, expectation);
  fail("BAD_MODEL", "The model is inconsistent: expected ", expectation, " for \"", key_, "\".");
}

Index Value::whole(double value, Index lowest, Index highest) const {
  expect(value >= static_cast<double>(lowest) && value <= static_cast<double>(highest) &&
             value == std::floor(value),
         "a whole number within its range");
  return static_cast<Index>(value);
}

void Value::set_key(std::string_view key) { key_[key.copy(key_, sizeof key_ - 1)] = 0; }

Value::Value(Numbers values) {
  auto owner = std::make_shared<const Numbers>(std::move(values));
  content_ = Array{*owner, owner};
}

Value::Value(List items) : content_(std::make_shared<const List>(std::move(items))) {}

Value::Value(Record fields) {
  for (auto& [key, field] : fields) field.set_key(key);
  content_ = std::make_shared<const Record>(std::move(fields));
}

Value Value::callback(Callback function) {
  Value value;
  value.content_ = std::make_shared<const Callback>(std::move(function));
  return value;
}

Value Value::borrow(Span values) {
  Value value;
  value.content_ = Array{values, nullptr};
  return value;
}

bool Value::boolean() const {
  expect(type() == Type::boolean, "true or false");
  return std::get<bool>(content_);
}

double Value::number() const {
  expect(type() == Type::number, "a number");
  return std::get<double>(content_);
}

Index Value::integer(Index lowest, Index highest) const { return whole(number(), lowest, highest); }

const std::string& Value::text() const {
  expect(type() == Type::text, "text");
  return std::get<std::string>(content_);
}

Span Value::numbers() const {
  // An empty JavaScript array arrives as a list, as nothing in it says that it holds numbers.
  if (type() == Type::list && list().empty()) return {};
  expect(type() == Type::numbers, "an array of numbers");
  return std::get<Array>(content_).values;
}

Span Value::numbers(Index size) const {
  const Span values = numbers();
  expect(std::ssize(values) == size, "an array of the matching length");
  return values;
}

std::span<double> Value::room(Index size) const {
  return {const_cast<double*>(numbers(size).data()), static_cast<size_t>(size)};
}

std::vector<Index> Value::integers(Index lowest, Index highest) const {
  std::vector<Index> result;
  result.reserve(numbers().size());
  for (double value : numbers()) result.push_back(whole(value, lowest, highest));
  return result;
}

const Value::List& Value::list() const {
  expect(type() == Type::list, "a list");
  return *std::get<std::shared_ptr<const List>>(content_);
}

const Value::Record& Value::fields() const {
  expect(type() == Type::record, "an object");
  return *std::get<std::shared_ptr<const Record>>(content_);
}

Value Value::call(const Value& argument) const {
  expect(type() == Type::callback, "a function");
  return (*std::get<std::shared_ptr<const Callback>>(content_))(argument);
}

const Value& Value::operator[](std::string_view key) const {
  for (const auto& [name, value] : fields()) {
    if (name != key) continue;
    if (value.read_) value.read_->store(true, std::memory_order_relaxed);
    return value;
  }
  // Never destroyed, because jobs may still be running while the process exits.
  static auto* absent = new std::map<std::string, Value, std::less<>>;
  static auto* mutex = new Mutex;
  const Lock lock(*mutex);
  auto entry = absent->find(key);
  if (entry == absent->end()) {
    entry = absent->emplace(key, Value()).first;
    entry->second.set_key(key);
  }
  return entry->second;
}

Value Value::with(const std::string& key, Value value) const {
  Record result = fields();
  std::erase_if(result, [&](const auto& field) { return field.first == key; });
  result.emplace_back(key, std::move(value));
  return result;
}

}  // namespace statboost
