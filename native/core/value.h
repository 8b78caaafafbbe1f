#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include "core/types.h"

namespace statboost {

// Plain data on its way between JavaScript and the core: JSON with arrays of doubles and callbacks.
// Every reader checks the type and throws BAD_MODEL, so no request is trusted. Copies are shallow.
class Value {
 public:
  using List = std::vector<Value>;
  using Record = std::vector<std::pair<std::string, Value>>;
  using Callback = std::function<Value(const Value&)>;
  enum class Type { null, boolean, number, text, numbers, list, record, callback };

  Value() = default;
  Value(bool value) : content_(value) {}
  Value(double value) : content_(value) {}
  Value(int value) : content_(static_cast<double>(value)) {}
  Value(Index value) : content_(static_cast<double>(value)) {}
  Value(const char* value) : content_(std::string(value)) {}
  Value(std::string value) : content_(std::move(value)) {}
  Value(Numbers values);
  Value(List items);
  Value(Record fields);
  static Value record(Record fields) { return Value(std::move(fields)); }
  static Value callback(Callback function);
  static Value copy(Span values) { return Numbers(values.begin(), values.end()); }
  // The caller keeps `values` alive and unchanged for as long as the Value is in use.
  static Value borrow(Span values);

  Type type() const { return static_cast<Type>(content_.index()); }
  bool present() const { return type() != Type::null; }

  bool boolean() const;
  double number() const;
  Index integer(Index lowest = 0, Index highest = kLargestIndex) const;
  const std::string& text() const;
  Span numbers() const;
  Span numbers(Index size) const;
  // An array that JavaScript has set aside for a large result, which then needs no copying.
  std::span<double> room(Index size) const;
  std::vector<Index> integers(Index lowest, Index highest) const;
  const List& list() const;
  const Record& fields() const;
  // Calls into JavaScript and waits. An exception there cancels the job and rejects its promise.
  Value call(const Value& argument) const;

  // An absent field reads as null. Either way its errors name the key.
  const Value& operator[](std::string_view key) const;
  bool boolean_or(bool fallback) const { return present() ? boolean() : fallback; }
  double number_or(double fallback) const { return present() ? number() : fallback; }
  // A copy of this record with one field set.
  Value with(const std::string& key, Value value) const;
  // Has `read`, which must outlive every copy, set once this field is looked up.
  void watch(std::atomic<bool>* read) { read_ = read; }

 private:
  void expect(bool holds, const char* expectation) const;
  Index whole(double value, Index lowest, Index highest) const;
  void set_key(std::string_view key);

  struct Array {
    Span values;
    std::shared_ptr<const Numbers> owner;
  };
  std::variant<std::monostate, bool, double, std::string, Array, std::shared_ptr<const List>,
               std::shared_ptr<const Record>, std::shared_ptr<const Callback>>
      content_;
  char key_[24] = {};  // of the field that this is, cut to fit
  std::atomic<bool>* read_ = nullptr;
};

}  // namespace statboost
