// Conditions that an index can answer, however they are spelled.
#pragma once

#include "planner/plan.h"

namespace tendril::plan {

// A condition that compares an entity's id or one of its properties with a value.
struct Restriction {
  enum class Kind : uint8_t { Equal, In, Lower, Upper, Prefix, NotNull, Circle, Box, Polygon };
  Kind kind;
  Slot entity;
  bool is_id;  // id(e), elementId(e) or e itself
  std::string key;
  // Does not read the entity. Absent for NotNull; the list of the centre and the radius for Circle,
  // and of the two corners for Box.
  ExprPtr value;
};

// None, one, or two for a condition such as a.x = b.y.
std::vector<Restriction> restrictions_of(const ExprPtr& condition);

}  // namespace tendril::plan
