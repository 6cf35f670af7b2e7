#include "binder/query.h"

#include "binder/faults.h"

namespace tendril::bound {

std::vector<Slot> Pattern::outputs() const {
  std::vector<Slot> slots = nodes;
  for (const Link& link : links) slots.push_back(link.slot);
  for (const Assignment& item : derived) slots.push_back(item.slot);
  for (const Selection& selection : selections) {
    for (const Link& link : selection.links) {
      slots.push_back(link.slot);
      if (&link != &selection.links.back()) slots.push_back(link.to);
    }
    for (const Assignment& item : selection.derived) slots.push_back(item.slot);
  }
  return slots;
}

ExprPtr make_variable(Slot slot, const std::vector<Variable>& variables, uint32_t offset) {
  const Variable& variable = variables[static_cast<size_t>(slot)];
  return share({.op = Op::Variable,
                .offset = offset,
                .type = variable.type,
                .element = variable.element,
                .slot = slot});
}

int64_t row_count(const Value& value, std::string_view keyword, uint32_t offset) {
  if (!value.is(Type::Integer)) {
    throw Error(faults::static_type, "argument of " + std::string(keyword) +
                                         " must be INTEGER, not " +
                                         std::string(type_name(value.type())))
        .at(offset);
  }
  if (value.as_integer() < 0) {
    throw Error(faults::negative_count, std::string(keyword) + " must not be negative").at(offset);
  }
  return value.as_integer();
}

}  // namespace tendril::bound
