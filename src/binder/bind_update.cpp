// Binding the clauses that write: CREATE, MERGE, SET, REMOVE and DELETE.
#include <algorithm>

#include "binder/binder.h"
#include "value/interrupts.h"

namespace tendril::binder {
namespace {

using bound::make;
using bound::NewEntity;

constexpr TypeSet label_names{Type::String, Type::List};

[[noreturn]] void refuse(const Fault& fault, const std::string& message, ast::Span span) {
  throw Error(fault, message).at(span.begin);
}

// Whether what it makes may depend on what other rows have made.
bool reads_graph(const bound::Create& create) {
  return std::any_of(create.entities.begin(), create.entities.end(), [](const NewEntity& entity) {
    return entity.properties && bound::any_part(*entity.properties, [](const bound::Expr& part) {
             return part.query != nullptr;
           });
  });
}

}  // namespace

// Binds a path to create. For MERGE it also builds the pattern that finds the same.
class CreationBinder {
 public:
  CreationBinder(Binder& binder, bound::Create& create, bound::Pattern* pattern)
      : binder_(binder), create_(create), pattern_(pattern) {}

  void bind(const ast::PathPattern& path) {
    check_interrupts();
    if (path.selector != ast::PathPattern::Selector::All) {
      refuse(faults::unexpected_syntax, "a shortest path cannot be created", path.span);
    }
    clause_ = ++binder_.patterns_;
    std::vector<Slot> slots(path.elements.size());
    for (size_t i = 0; i < slots.size(); i += 2) {
      slots[i] = bind_node(path.elements[i], slots.size() == 1);
      if (i > 0) slots[i - 1] = bind_relationship(path.elements[i - 1], slots[i - 2], slots[i]);
    }
    if (slots.size() % 2 == 0) check_form(path.elements.back(), ast::Element::Kind::Relationship);
    if (!path.variable) return;
    std::vector<ExprPtr> parts;
    parts.reserve(slots.size());
    for (const Slot slot : slots) parts.push_back(binder_.variable(slot));
    create_.paths.push_back({binder_.declare(*path.variable, Type::Path),
                             make(Op::Path, std::move(parts), Type::Path)});
    if (pattern_ != nullptr) pattern_->derived.push_back(create_.paths.back());
  }

 private:
  static void check_form(const ast::Element& element, ast::Element::Kind kind) {
    if (element.length || element.quantifier) {
      refuse(faults::creating_var_length, "a variable-length pattern cannot be created",
             element.span);
    }
    if (element.kind != kind || element.where) {
      refuse(faults::unexpected_syntax,
             "a pattern to create can only hold nodes and relationships, with no WHERE",
             element.span);
    }
  }

  // False if the expression is more than a conjunction.
  bool add_labels(const ast::LabelExpr& labels, NewEntity& entity) {
    check_depth();
    switch (labels.kind) {
      case ast::LabelExpr::Kind::Name: entity.labels.push_back(labels.name); return true;
      case ast::LabelExpr::Kind::DynamicAll:
        entity.dynamic_labels.push_back(
            binder_.bind_as(*labels.dynamic, label_names, "a dynamic label"));
        return true;
      case ast::LabelExpr::Kind::And:
        return std::all_of(
            labels.operands.begin(), labels.operands.end(),
            [&](const ast::LabelExpr& operand) { return add_labels(operand, entity); });
      default: return false;
    }
  }

  Slot add_entity(const ast::Element& element, NewEntity entity, Type type) {
    entity.offset = element.span.begin;
    entity.slot =
        binder_.new_slot(type, types::any, element.variable ? element.variable->text : "");
    if (pattern_ != nullptr) {
      add_conditions(element, entity);
    } else if (element.properties) {
      entity.properties = binder_.bind(*element.properties);
    }
    if (element.variable) binder_.declare_as(*element.variable, entity.slot);
    create_.entities.push_back(std::move(entity));
    return create_.entities.back().slot;
  }

  void add_conditions(const ast::Element& element, NewEntity& entity) {
    const ExprPtr subject = binder_.variable(entity.slot, entity.offset);
    if (element.labels && (entity.is_node() || entity.labels.empty())) {
      bound::split_conjunction(binder_.bind_labels(subject, *element.labels), pattern_->conditions);
    }
    if (!element.properties) return;
    bound::Expr map{.op = Op::Map, .offset = entity.offset, .type = Type::Map};
    ValueList keys;
    for (auto& [key, value] : binder_.bind_pattern_properties(*element.properties)) {
      pattern_->conditions.push_back(make(
          Op::Equal, {binder_.bind_property(subject, key, value->offset), value}, Type::Boolean));
      keys.push_back(Value::string(key));
      map.args.push_back(value);
    }
    map.value = Value::list(std::move(keys));
    entity.properties = bound::share(std::move(map));
  }

  Slot bind_node(const ast::Element& node, bool alone) {
    check_form(node, ast::Element::Kind::Node);
    if (node.variable) {
      if (const std::optional<Slot> known = binder_.find_typed(*node.variable, Type::Node)) {
        if (!alone && !node.labels && !node.properties) return *known;
        throw Error(faults::already_bound,
                    "variable " + in_quotes(node.variable->text) + " is already declared")
            .at(node.span.begin)
            .with_hint("Use SET to give an existing node labels or properties.");
      }
    }
    NewEntity entity;
    if (node.labels && !add_labels(*node.labels, entity)) {
      refuse(faults::unexpected_syntax, "labels to create can only be joined by \":\" or \"&\"",
             node.labels->span);
    }
    const Slot slot = add_entity(node, std::move(entity), Type::Node);
    if (pattern_ != nullptr) pattern_->nodes.push_back(slot);
    return slot;
  }

  Slot bind_relationship(const ast::Element& element, Slot left, Slot right) {
    check_form(element, ast::Element::Kind::Relationship);
    if (element.variable && binder_.find(element.variable->text)) {
      binder_.declare_as(*element.variable, bound::no_slot);  // throws
    }
    const bool points_left = element.direction == Direction::In;
    NewEntity entity{.source = points_left ? right : left, .target = points_left ? left : right};
    if (!element.labels || !add_labels(*element.labels, entity) ||
        entity.labels.size() + entity.dynamic_labels.size() != 1) {
      refuse(faults::no_single_type, "a new relationship needs exactly one type", element.span);
    }
    if (element.direction == Direction::Both && pattern_ == nullptr) {
      refuse(faults::needs_direction, "a new relationship needs one direction", element.span);
    }
    const std::vector<std::string> types = entity.labels;
    const Slot slot = add_entity(element, std::move(entity), Type::Relationship);
    if (pattern_ != nullptr) {
      pattern_->links.push_back({.from = left,
                                 .to = right,
                                 .slot = slot,
                                 .clause = clause_,
                                 .edges = {{slot, element.direction, types}}});
    }
    return slot;
  }

  Binder& binder_;
  bound::Create& create_;
  bound::Pattern* pattern_;
  size_t clause_ = 0;
};

void Binder::bind_clause(const ast::Create& create, ast::Span span, Clauses& out) {
  note_write({.inserts = true}, span);
  bound::Create bound;
  for (const ast::PathPattern& path : create.patterns) {
    CreationBinder(*this, bound, nullptr).bind(path);
  }
  // Scripts hold thousands of CREATE clauses in a row, which can run as one.
  auto* previous = out.empty() ? nullptr : std::get_if<bound::Create>(&out.back());
  if (previous == nullptr || !previous->paths.empty() || reads_graph(bound)) {
    out.emplace_back(std::move(bound));
    return;
  }
  std::move(bound.entities.begin(), bound.entities.end(), std::back_inserter(previous->entities));
  previous->paths = std::move(bound.paths);
}

void Binder::bind_clause(const ast::Merge& merge, ast::Span span, Clauses& out) {
  note_write({.inserts = true}, span);
  bound::Merge bound;
  CreationBinder(*this, bound.create, &bound.pattern).bind(merge.pattern);
  bound.on_create = bind_set(merge.on_create, span);
  bound.on_match = bind_set(merge.on_match, span);
  out.emplace_back(std::move(bound));
}

bound::Set Binder::bind_set(const std::vector<ast::SetItem>& items, ast::Span span) {
  using Kind = ast::SetItem::Kind;
  note_write({.updates = !items.empty()}, span);
  bound::Set set;
  for (const ast::SetItem& item : items) {
    const ast::Expr& target = *item.target;
    if (item.kind == Kind::Property) {
      set.items.push_back({item.kind, bind_as(*target.args[0], types::entity, "target of SET"),
                           target.kind == ast::ExprKind::Property
                               ? bound::make_constant(Value::string(target.name))
                               : bind_as(*target.args[1], Type::String, "a property name"),
                           item.value ? bind(*item.value) : bound::make_constant({})});
    } else if (item.value) {
      set.items.push_back({item.kind, bind_as(target, types::entity, "target of SET"), nullptr,
                           bind_as(*item.value, types::map_like, "properties to set")});
    }
    for (const ast::LabelExpr& label : item.labels) {
      set.items.push_back(
          {item.kind, bind_as(target, Type::Node, "target of a label"), nullptr,
           label.dynamic ? bind_as(*label.dynamic, label_names, "a dynamic label")
                         : bound::make_constant(Value::string(label.name), label.span.begin)});
    }
  }
  return set;
}

void Binder::bind_clause(const ast::Set& set, ast::Span span, Clauses& out) {
  out.emplace_back(bind_set(set.items, span));
}

void Binder::bind_clause(const ast::Delete& removal, ast::Span span, Clauses& out) {
  note_write({.deletes = true}, span);
  bound::Delete bound{removal.detach, {}};
  for (const ast::ExprPtr& target : removal.targets) {
    if (target->kind == ast::ExprKind::HasLabels) {
      throw Error(faults::invalid_delete, "DELETE cannot remove a label")
          .at(target->span.begin)
          .with_hint("Use REMOVE.");
    }
    bound.targets.push_back(bind_as(*target, types::entity | Type::Path, "argument of DELETE"));
  }
  out.emplace_back(std::move(bound));
}

}  // namespace tendril::binder
