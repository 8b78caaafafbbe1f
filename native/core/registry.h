#pragma once

#include <map>
#include <string>

#include "core/error.h"

namespace statboost {

// A name that some table was given twice, which keeps the addon from loading. Entries are
// made before anything could catch an exception.
inline std::string& name_registered_twice() {
  static auto* name = new std::string;
  return *name;
}

// A table from names to functions of one signature. A file adds an entry by defining a constant:
//   const Registry<LossFactory> entry("poisson", make_poisson);
template <class Function>
class Registry {
 public:
  Registry(const char* name, Function* function) {
    if (!table().emplace(name, function).second) name_registered_twice() = name;
  }

  static bool has(const std::string& name) { return table().contains(name); }

  static Function* find(const std::string& name) {
    const auto entry = table().find(name);
    if (entry == table().end())
      fail("BAD_MODEL", "The model names an unknown part, \"", name, "\".");
    return entry->second;
  }

 private:
  static std::map<std::string, Function*>& table() {
    // Never destroyed, because jobs may still be running while the process exits.
    static auto* entries = new std::map<std::string, Function*>;
    return *entries;
  }
};

}  // namespace statboost
