#include "binding/convert.h"

#include <algorithm>

#include "core/failure.h"
#include "core/memory.h"

namespace statboost {

namespace {

constexpr int kDeepestNesting = 200;

Value read_array(const Reader& reader, Napi::Array array, int depth) {
  Value::List items;
  const uint32_t length = array.Length();
  for (uint32_t i = 0; i < length; ++i) {
    const Napi::HandleScope scope(array.Env());
    items.push_back(reader.read(array.Get(i), depth + 1));
  }
  const auto is_number = [](const Value& item) { return item.type() == Value::Type::number; };
  if (items.empty() || !std::ranges::all_of(items, is_number)) return items;
  Numbers numbers;
  for (const Value& item : items) numbers.push_back(item.number());
  return numbers;
}

Value read_object(const Reader& reader, Napi::Object object, int depth) {
  Value::Record fields;
  napi_value names;
  NAPI_THROW_IF_FAILED(object.Env(),
                       napi_get_all_property_names(object.Env(), object, napi_key_own_only,
                                                   static_cast<napi_key_filter>(
                                                       napi_key_enumerable | napi_key_skip_symbols),
                                                   napi_key_numbers_to_strings, &names),
                       Value());
  const Napi::Array keys(object.Env(), names);
  for (uint32_t i = 0, length = keys.Length(); i < length; ++i) {
    const Napi::Value key = keys.Get(i);
    fields.emplace_back(key.As<Napi::String>().Utf8Value(),
                        reader.read(object.Get(key), depth + 1));
  }
  return fields;
}

Napi::Value coded_error(Napi::Env env, const std::string& code, const std::string& message) {
  Napi::Object error = Napi::Error::New(env, message).Value();
  error.Set("code", code);
  error.Set("native", true);
  return error;
}

}  // namespace

Value Reader::read(Napi::Value value, int depth) const {
  require(depth < kDeepestNesting, "less deeply nested data");
  switch (value.Type()) {
    case napi_undefined:
    case napi_null:
      return {};
    case napi_boolean:
      return value.As<Napi::Boolean>().Value();
    case napi_number:
      return value.As<Napi::Number>().DoubleValue();
    case napi_string:
      return value.As<Napi::String>().Utf8Value();
    case napi_function:
      require(wrap != nullptr, "data, not a function");
      return Value::callback(wrap(value.As<Napi::Function>()));
    default:
      require(value.IsObject(), "plain data");
  }
  if (value.IsArray()) return read_array(*this, value.As<Napi::Array>(), depth);
  if (!value.IsTypedArray()) return read_object(*this, value.As<Napi::Object>(), depth);
  const auto array = value.As<Napi::Float64Array>();
  require(array.TypedArrayType() == napi_float64_array, "a Float64Array");
  const Span values(array.Data(), array.ElementLength());
  if (!borrow) return Value::copy(values);
  borrow(value);
  return Value::borrow(values);
}

Napi::Float64Array new_numbers(Napi::Env env, size_t length) {
  auto array = Napi::Float64Array::New(env, length);
  advise_large_pages(array.Data(), array.ByteLength());
  return array;
}

Napi::Value to_javascript(Napi::Env env, const Value& value, Copies* later) {
  switch (value.type()) {
    case Value::Type::boolean:
      return Napi::Boolean::New(env, value.boolean());
    case Value::Type::number:
      return Napi::Number::New(env, value.number());
    case Value::Type::text:
      return Napi::String::New(env, value.text());
    case Value::Type::numbers: {
      auto array = new_numbers(env, value.numbers().size());
      if (later) {
        later->emplace_back(array.Data(), value.numbers());
      } else {
        std::ranges::copy(value.numbers(), array.Data());
      }
      return array;
    }
    case Value::Type::list: {
      auto array = Napi::Array::New(env, value.list().size());
      uint32_t position = 0;
      for (const Value& item : value.list()) array.Set(position++, to_javascript(env, item, later));
      return array;
    }
    case Value::Type::record: {
      auto object = Napi::Object::New(env);
      for (const auto& [key, field] : value.fields()) {
        if (field.present()) object.Set(key, to_javascript(env, field, later));
      }
      return object;
    }
    default:
      return env.Null();
  }
}

size_t numbers_in(const Value& value) {
  if (value.type() == Value::Type::numbers) return value.numbers().size();
  size_t count = 0;
  if (value.type() == Value::Type::list) {
    for (const Value& item : value.list()) count += numbers_in(item);
  } else if (value.type() == Value::Type::record) {
    for (const auto& field : value.fields()) count += numbers_in(field.second);
  }
  return count;
}

Napi::Value current_error(Napi::Env env) {
  try {
    throw;
  } catch (const Napi::Error& error) {
    return error.Value();
  } catch (...) {
    const Error failure = current_failure();
    return coded_error(env, failure.code, failure.what());
  }
}

}  // namespace statboost
