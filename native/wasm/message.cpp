#include "wasm/message.h"

#include <cstdlib>

#include "core/error.h"
#include "wasm/host.h"

namespace statboost {

namespace {

Value call_javascript(size_t function, const Value& argument) {
  send(argument);
  const std::unique_ptr<double, decltype(&std::free)> answer(host::call_back(function), std::free);
  if (!answer) throw Cancelled{};
  return read_message(answer.get(), Arrays::copied);
}

class Reader {
 public:
  Reader(const double* message, Arrays arrays) : next_(message), arrays_(arrays) {
    contents_ = message + count();
  }

  Value read() {
    switch (static_cast<Value::Type>(count())) {
      case Value::Type::boolean:
        return *next_++ != 0;
      case Value::Type::number:
        return *next_++;
      case Value::Type::text:
        return text();
      case Value::Type::numbers: {
        const double* start = contents_ + count();
        const Span values(start, count());
        return arrays_ == Arrays::borrowed ? Value::borrow(values) : Value::copy(values);
      }
      case Value::Type::list: {
        Value::List items(count());
        for (Value& item : items) item = read();
        return items;
      }
      case Value::Type::record: {
        Value::Record fields(count());
        for (auto& [key, field] : fields) {
          key = text();
          field = read();
        }
        return fields;
      }
      case Value::Type::callback:
        return Value::callback(std::bind_front(call_javascript, count()));
      default:
        return {};
    }
  }

 private:
  size_t count() { return static_cast<size_t>(*next_++); }

  std::string text() {
    const auto* start = reinterpret_cast<const char*>(contents_ + count());
    return {start, count()};
  }

  const double* next_;
  const double* contents_;
  Arrays arrays_;
};

void send_text(const std::string& text) { host::push_text(text.data(), text.size()); }

}  // namespace

Value read_message(const double* message, Arrays arrays) { return Reader(message, arrays).read(); }

void send(const Value& value) {
  switch (value.type()) {
    case Value::Type::boolean:
      return host::push_boolean(value.boolean());
    case Value::Type::number:
      return host::push_number(value.number());
    case Value::Type::text:
      return send_text(value.text());
    case Value::Type::numbers:
      return host::push_numbers(value.numbers().data(), value.numbers().size());
    case Value::Type::list:
      for (const Value& item : value.list()) send(item);
      return host::push_list(value.list().size());
    case Value::Type::record: {
      size_t size = 0;
      for (const auto& [key, field] : value.fields()) {
        if (!field.present()) continue;
        send_text(key);
        send(field);
        ++size;
      }
      return host::push_record(size);
    }
    default:
      return host::push_null();
  }
}

}  // namespace statboost
