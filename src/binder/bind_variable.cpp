// Declaring and finding variables and parameters.
#include "binder/binder.h"
#include "value/spelling.h"

namespace tendril::binder {

std::string suggest(std::string_view name, std::span<const std::string_view> candidates) {
  const std::optional<std::string> nearest = nearest_name(name, candidates);
  return nearest ? "Perhaps you meant " + in_quotes(*nearest) + "." : "";
}

Slot Binder::new_slot(TypeSet type, TypeSet element, std::string name) {
  const Slot slot = next_slot();
  result_.variables.push_back({std::move(name), type, element});
  return slot;
}

Slot Binder::declare(const ast::Name& name, TypeSet type, TypeSet element) {
  const Slot slot = new_slot(type, element, name.text);
  declare_as(name, slot);
  return slot;
}

void Binder::declare_as(const ast::Name& name, Slot slot) {
  if (scope_->find(name.text)) {
    throw Error(faults::already_bound, "variable " + in_quotes(name.text) + " is already declared")
        .at(name.span.begin);
  }
  scope_->set(name.text, slot);
}

// Unlike other variables, one of a comprehension or a loop may hide another.
Slot Binder::declare_local(const std::string& name, TypeSet type) {
  const Slot slot = new_slot(type, types::any, name);
  scope_->set(name, slot);
  return slot;
}

std::optional<Slot> Binder::find(std::string_view name) {
  const std::optional<Slot> slot = scope_->find(name);
  if (slot) note_read(*slot);
  return slot;
}

void Binder::note_read(Slot slot) {
  for (Captures& captures : captures_) {
    if (slot < captures.first_inner) captures.slots.insert(slot);
  }
}

std::optional<Slot> Binder::find_typed(const ast::Name& name, Type type) {
  const std::optional<Slot> slot = find(name.text);
  if (!slot) return std::nullopt;
  const TypeSet known = info(*slot).type.without(Type::Null);
  if (!known.empty() && !known.contains(type)) {
    throw Error(faults::type_conflict, "variable " + in_quotes(name.text) + " is " +
                                           known.describe() + ", but is used as " +
                                           std::string(type_name(type)))
        .at(name.span.begin);
  }
  return slot;
}

Slot Binder::resolve(const std::string& name, uint32_t offset) {
  if (const std::optional<Slot> slot = find(name)) return *slot;
  const Scope::Names visible = scope_->visible();
  std::vector<std::string_view> candidates;
  candidates.reserve(visible.size());
  for (const auto& entry : visible) candidates.emplace_back(entry.first);
  const bool was_declared =
      std::any_of(result_.variables.begin(), result_.variables.end(),
                  [&](const bound::Variable& other) { return other.name == name; });
  throw Error(faults::undefined_variable, "variable " + in_quotes(name) + " is not defined")
      .at(offset)
      .with_hint(was_declared ? "It is out of scope here. Pass it on in each WITH, and import it "
                                "into a subquery with CALL (...) { }."
                              : suggest(name, candidates));
}

ExprPtr Binder::variable(Slot slot, uint32_t offset) {
  return bound::make_variable(slot, result_.variables, offset);
}

ExprPtr Binder::parameter(const std::string& name, uint32_t offset) {
  const auto [entry, is_new] = parameter_indexes_.emplace(name, result_.parameters.size());
  if (is_new) result_.parameters.push_back({name, offset});
  return bound::share(
      {.op = Op::Parameter, .offset = offset, .index = entry->second, .name = name});
}

}  // namespace tendril::binder
