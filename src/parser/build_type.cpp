// Builds the types of `IS ::` and of constraints.
#include <algorithm>
#include <array>

#include "parser/tree_builder.h"
#include "value/spelling.h"

namespace tendril::parser {
namespace {

struct TypeWords {
  std::string_view first;
  std::string_view last;  // empty for a name of one word
  TypeSet types;
};

constexpr std::array<TypeWords, 19> simple_types{{
    {"nothing", "", {}},
    {"null", "", {}},
    {"boolean", "", Type::Boolean},
    {"bool", "", Type::Boolean},
    {"string", "", Type::String},
    {"varchar", "", Type::String},
    {"integer", "", Type::Integer},
    {"int", "", Type::Integer},
    {"signed", "integer", Type::Integer},
    {"float", "", Type::Float},
    {"date", "", Type::Date},
    {"local", "time", Type::LocalTime},
    {"zoned", "time", Type::Time},
    {"local", "datetime", Type::LocalDateTime},
    {"zoned", "datetime", Type::DateTime},
    {"duration", "", Type::Duration},
    {"point", "", Type::Point},
    {"path", "", Type::Path},
    {"paths", "", Type::Path},
}};

TypeSet simple_type(const P::TypeNameContext* context) {
  const std::string first = ascii_lowercase(own(context->start).text());
  const std::string last =
      context->stop == context->start ? "" : ascii_lowercase(own(context->stop).text());
  for (const TypeWords& words : simple_types) {
    if (words.first == first && words.last == last) return words.types;
  }
  throw misplaced("unknown type " + in_quotes(last.empty() ? first : first + " " + last),
                  context->start)
      .with_hint(
          "Some types are BOOLEAN, STRING, INTEGER, FLOAT, DATE, ZONED DATETIME, MAP and "
          "LIST<ANY>.");
}

TypeSpec property_value() {
  constexpr TypeSet scalars = types::number | types::instant |
                              TypeSet{Type::Boolean, Type::String, Type::Duration, Type::Point};
  TypeSpec result{scalars | Type::Bytes, {{types::number, {}}}};
  for (int i = 0; i < type_count; ++i) {
    const auto type = static_cast<Type>(i);
    if (scalars.contains(type)) result.lists_of.push_back({type, {}});
  }
  return result;
}

TypeSpec list_of(TypeSpec element) {
  if (element.plain == types::any) return {Type::List, {}};
  TypeSpec result;
  result.lists_of.push_back(std::move(element));
  return result;
}

void set_nullable(TypeSpec& type, bool nullable) {
  type.plain = nullable ? type.plain | Type::Null : type.plain.without(Type::Null);
}

}  // namespace

TypeSpec TreeBuilder::type(P::TypeUnionContext* context) {
  TypeSpec result;
  for (P::TypeMemberContext* member : context->members) {
    const Nesting nesting(depth_, 1 + member->lists.size(), member);
    TypeSpec spec = named_type(member->base);
    if (member->base->members == nullptr) {
      const bool is_nothing = equals_ignoring_case(own(member->start).text(), "nothing");
      set_nullable(spec, member->required == nullptr && !is_nothing);
    } else if (member->required != nullptr) {
      throw misplaced("write NOT NULL after each type of a union", member->required->start);
    }
    for (const P::ListSuffixContext* suffix : member->lists) {
      spec = list_of(std::move(spec));
      set_nullable(spec, suffix->required == nullptr);
    }
    const bool has_values = !spec.plain.without(Type::Null).empty() || !spec.lists_of.empty();
    const bool had_values = !result.plain.without(Type::Null).empty() || !result.lists_of.empty();
    if (has_values && had_values &&
        spec.plain.contains(Type::Null) != result.plain.contains(Type::Null)) {
      throw misplaced("either all types of a union are NOT NULL, or none", member->start);
    }
    result.plain = result.plain | spec.plain;
    std::move(spec.lists_of.begin(), spec.lists_of.end(), std::back_inserter(result.lists_of));
  }
  return result;
}

TypeSpec TreeBuilder::named_type(P::TypeNameContext* context) {
  if (context->element != nullptr) return list_of(type(context->element));
  if (context->members != nullptr) return type(context->members);
  if (context->zone != nullptr) {
    const bool zoned = own(context->zone).type == P::K_WITH;
    if (first_type(context) == P::K_TIME) return {zoned ? Type::Time : Type::LocalTime, {}};
    return {zoned ? Type::DateTime : Type::LocalDateTime, {}};
  }
  if (context->property != nullptr) return property_value();
  switch (own(context->stop).type) {
    case P::K_NODE:
    case P::K_VERTEX: return {Type::Node, {}};
    case P::K_RELATIONSHIP:
    case P::K_EDGE: return {Type::Relationship, {}};
    case P::K_MAP: return {Type::Map, {}};
    case P::K_ANY:
    case P::K_VALUE: return {types::any, {}};
    default: return {simple_type(context), {}};
  }
}

}  // namespace tendril::parser
