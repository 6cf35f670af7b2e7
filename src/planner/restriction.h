// Conditions that an index can answer, however they are spelled.
#pragma once

#include "planner/plan.h"

namespace tendril::plan {

// A condition that compares an entity's id or one of its properties with a value.
struct Restriction {
  enum class Kind : uint8_t { Equal, In, Lower, Upper, Prefix, NotNull };
  Kind kind;
  Slot entity;
  bool is_id;  // id(e), elementId(e) or e itself
  std::string key;
  ExprPtr value;  // does not read the entity; absent for NotNull
};

// None, one, or two for a condition such as a.x = b.y.
std::vector<Restriction> restrictions_of(const ExprPtr& condition);

}  // namespace tendril::plan
