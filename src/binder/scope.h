// The variables that a part of a statement can see.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "binder/expression.h"

namespace tendril::binder {

class Scope {
 public:
  using Names = std::map<std::string, bound::Slot, std::less<>>;

  // The variables of `outer` stay visible whatever WITH does to this scope.
  explicit Scope(const Scope* outer = nullptr) : outer_(outer) {}

  std::optional<bound::Slot> find(std::string_view name) const {
    for (const Scope* scope = this; scope != nullptr; scope = scope->outer_) {
      const auto found = scope->own_.find(name);
      if (found != scope->own_.end()) return found->second;
    }
    return std::nullopt;
  }

  // Own and outer variables, by name.
  Names visible() const {
    Names names;
    for (const Scope* scope = this; scope != nullptr; scope = scope->outer_) {
      names.insert(scope->own_.begin(), scope->own_.end());
    }
    return names;
  }

  void set(const std::string& name, bound::Slot slot) { own_[name] = slot; }
  void replace(Names names) { own_ = std::move(names); }
  const Names& own() const { return own_; }
  const Scope* outer() const { return outer_; }

 private:
  const Scope* outer_;
  Names own_;
};

}  // namespace tendril::binder
