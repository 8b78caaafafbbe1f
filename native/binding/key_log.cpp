#include "binding/key_log.h"

#include <cstdio>
#include <cstdlib>
#include <map>
#include <mutex>
#include <set>

namespace statboost {

namespace {

const char* file_from_environment() {
  const char* given = std::getenv("STATBOOST_KEY_LOG");
  // Copied, because the environment may change.
  return given && *given ? (new std::string(given))->c_str() : nullptr;
}

// One write for each line, so that the lines of processes that share the file stay whole.
void append(const std::string& line) {
  std::FILE* file = std::fopen(key_log_file, "ab");
  if (!file) return;
  std::fputs((line + "\n").c_str(), file);
  std::fclose(file);
}

class KeyLog {
 public:
  Value watched(const std::string& operation, const Value& value, const std::string& holder) {
    if (value.type() == Value::Type::list) {
      Value::List items;
      for (const Value& item : value.list()) items.push_back(watched(operation, item, holder));
      return items;
    }
    if (value.type() != Value::Type::record) return value;
    Value::Record fields;
    for (const auto& [key, field] : value.fields()) {
      fields.emplace_back(key, watched(operation, field, key));
      if (field.present()) fields.back().second.watch(flag_of(operation + "\t" + key, holder));
    }
    return fields;
  }

  void log_read() {
    std::erase_if(unread_, [](const auto* entry) {
      if (!entry->second.read) return false;
      append("read\t" + entry->first);
      return true;
    });
  }

  std::mutex mutex;

 private:
  struct Key {
    std::atomic<bool> read{false};
    std::set<std::string> holders;
  };

  std::atomic<bool>* flag_of(const std::string& name, const std::string& holder) {
    const auto [entry, is_new] = keys_.try_emplace(name);
    if (is_new) unread_.push_back(&*entry);
    if (entry->second.holders.insert(holder).second) append("sent\t" + name + "\t" + holder);
    return &entry->second.read;
  }

  std::map<std::string, Key> keys_;
  std::vector<const std::pair<const std::string, Key>*> unread_;
};

KeyLog& key_log() {
  // Never destroyed, because jobs may still be running while the process exits.
  static auto* log = new KeyLog;
  return *log;
}

}  // namespace

const char* const key_log_file = file_from_environment();

Value with_watched_keys(const std::string& operation, const Value& request) {
  // A question that is asked in a job counts as the evaluator's, like one that is asked directly.
  const std::string& subject =
      operation == "evaluator.ask" ? request["evaluator"].text() : operation;
  const std::lock_guard lock(key_log().mutex);
  return key_log().watched(subject, request, "");
}

void log_read_keys() {
  const std::lock_guard lock(key_log().mutex);
  key_log().log_read();
}

}  // namespace statboost
