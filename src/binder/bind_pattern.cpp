// Binding the patterns of MATCH. All variables are declared first, because a condition written
// within a pattern may name one that comes later.
#include <algorithm>
#include <deque>

#include "binder/binder.h"
#include "value/interrupts.h"

namespace tendril::binder {
namespace {

using bound::make;
using bound::no_slot;
using ElementKind = ast::Element::Kind;
using Selector = ast::PathPattern::Selector;

[[noreturn]] void refuse(const std::string& message, ast::Span span) {
  throw Error(faults::unexpected_syntax, message).at(span.begin);
}

// Collects the types of `A|B|C`. False for any other expression.
bool collect_types(const ast::LabelExpr& labels, std::vector<std::string>& types) {
  check_depth();
  if (labels.kind == ast::LabelExpr::Kind::Name) {
    if (std::find(types.begin(), types.end(), labels.name) == types.end()) {
      types.push_back(labels.name);
    }
    return true;
  }
  return labels.kind == ast::LabelExpr::Kind::Or &&
         std::all_of(labels.operands.begin(), labels.operands.end(),
                     [&](const ast::LabelExpr& operand) { return collect_types(operand, types); });
}

bool reads_any(const bound::Expr& expr, const std::function<bool(Slot)>& test) {
  const std::vector<Slot> slots = bound::free_slots(expr);
  return std::any_of(slots.begin(), slots.end(), test);
}

}  // namespace

class PatternBinder {
 public:
  explicit PatternBinder(Binder& binder)
      : binder_(binder), first_new_(binder.next_slot()), clause_(++binder.patterns_) {}

  bound::Pattern bind(std::span<const ast::PathPattern> paths, const ast::Expr* where) {
    for (const ast::PathPattern& path : paths) declare_path(path);
    for (const std::function<void()>& bind_conditions : deferred_) bind_conditions();
    std::vector<ExprPtr> conditions;
    if (where != nullptr) {
      bound::split_conjunction(binder_.bind_predicate(*where, "WHERE"), conditions);
    }
    for (Chain& chain : chains_) add_chain(chain, conditions);
    std::move(conditions.begin(), conditions.end(), std::back_inserter(pattern_.conditions));
    return std::move(pattern_);
  }

 private:
  // One path pattern, with its parentheses removed.
  struct Chain {
    const ast::PathPattern* written = nullptr;
    Slot first = no_slot;
    Slot last = no_slot;  // no_slot while a link awaits its end
    std::vector<Slot> new_nodes;
    std::deque<bound::Link> links;
    std::vector<bound::Assignment> derived;
    std::vector<ExprPtr> conditions;
  };

  ExprPtr variable(Slot slot) { return binder_.variable(slot); }
  ExprPtr equal(Slot a, ExprPtr b) {
    return make(Op::Equal, {variable(a), std::move(b)}, Type::Boolean);
  }

  // What an element's labels, properties and WHERE say of the entity in `slot`.
  void add_conditions(const ast::Element& element, Slot slot, bool with_labels,
                      std::vector<ExprPtr>& conditions) {
    const ExprPtr subject = slot == no_slot ? nullptr : binder_.variable(slot, element.span.begin);
    if (element.labels && with_labels) {
      bound::split_conjunction(binder_.bind_labels(subject, *element.labels), conditions);
    }
    if (element.properties) {
      for (auto& [key, value] : binder_.bind_pattern_properties(*element.properties)) {
        conditions.push_back(make(
            Op::Equal, {binder_.bind_property(subject, key, value->offset), value}, Type::Boolean));
      }
    }
    if (element.where) {
      bound::split_conjunction(binder_.bind_predicate(*element.where, "WHERE"), conditions);
    }
  }

  void reach(Chain& chain, Slot node) {
    (chain.links.empty() ? chain.first : chain.links.back().to) = node;
    chain.last = node;
  }

  Slot current_node(Chain& chain) {
    if (chain.last == no_slot) {
      chain.new_nodes.push_back(binder_.new_slot(Type::Node));
      reach(chain, chain.new_nodes.back());
    }
    return chain.last;
  }

  void declare_node(Chain& chain, const ast::Element& node) {
    const std::optional<Slot> known =
        node.variable ? binder_.find_typed(*node.variable, Type::Node) : std::nullopt;
    const bool is_inner = chain.written->selector != Selector::All && !chain.links.empty() &&
                          &node != &chain.written->elements.back();
    if (known && chain.last == no_slot && !is_inner) {
      reach(chain, *known);
    } else if (known) {
      chain.conditions.push_back(equal(current_node(chain), variable(*known)));
    } else if (const Slot slot = current_node(chain); node.variable) {
      binder_.declare_as(*node.variable, slot);
      binder_.info(slot).name = node.variable->text;
    }
    deferred_.emplace_back([this, &chain, &node, slot = chain.last] {
      add_conditions(node, slot, true, chain.conditions);
    });
  }

  bound::Edge make_edge(const ast::Element& relationship, Slot slot) {
    bound::Edge edge{slot, relationship.direction, {}};
    if (relationship.labels && !collect_types(*relationship.labels, edge.types)) edge.types.clear();
    return edge;
  }

  bound::Link& start_link(Chain& chain, TypeSet type) {
    const Slot from = current_node(chain);
    chain.last = no_slot;
    return chain.links.emplace_back(
        bound::Link{.from = from, .slot = binder_.new_slot(type), .clause = clause_});
  }

  // A relationship variable from an earlier clause, which this pattern must match again.
  std::optional<Slot> earlier_relationship(const ast::Element& element, Type type) {
    if (!element.variable) return std::nullopt;
    const std::optional<Slot> known = binder_.find_typed(*element.variable, type);
    if (known && (*known >= first_new_ || !reused_.insert(*known).second)) {
      throw Error(faults::relationship_reused, "relationship " + in_quotes(element.variable->text) +
                                                   " occurs twice in the pattern")
          .at(element.span.begin);
    }
    return known;
  }

  void declare_relationship(Chain& chain, const ast::Element& relationship) {
    const std::optional<Slot> known = earlier_relationship(relationship, Type::Relationship);
    bound::Link& link = start_link(chain, Type::Relationship);
    link.edges.push_back(make_edge(relationship, link.slot));
    if (known) {
      chain.conditions.push_back(equal(link.slot, variable(*known)));
    } else if (relationship.variable) {
      binder_.declare_as(*relationship.variable, link.slot);
      binder_.info(link.slot).name = relationship.variable->text;
    }
    deferred_.emplace_back([this, &chain, &relationship, &link] {
      add_conditions(relationship, link.slot, link.edges[0].types.empty(), chain.conditions);
    });
  }

  ExprPtr group_variable(const bound::Link& link, size_t position) {
    return bound::share({.op = Op::GroupVariable,
                         .type = Type::List,
                         .element = position % 2 == 0 ? Type::Node : Type::Relationship,
                         .index = static_cast<uint32_t>(position),
                         .period = static_cast<uint32_t>(2 * link.edges.size()),
                         .args = {variable(link.slot)}});
  }

  // `elements` are those of one repetition: a lone relationship, or nodes and relationships in
  // turn.
  void declare_repetition(Chain& chain, const ast::Element& whole,
                          std::span<const ast::Element> elements) {
    if (whole.length && whole.quantifier) refuse("a relationship has two quantifiers", whole.span);
    bound::Link& link = start_link(chain, Type::Path);
    link.repetition = whole.quantifier.value_or(whole.length.value_or(bound::Repetition{1, 1}));
    const size_t skew = elements.size() == 1 ? 1 : 0;
    std::vector<Slot> slots;
    for (size_t position = 0; position < elements.size() + 2 * skew; ++position) {
      slots.push_back(binder_.new_slot(position % 2 == 0 ? Type::Node : Type::Relationship));
      if (position % 2 == 0) {
        link.nodes.push_back(slots.back());
      } else {
        link.edges.push_back(make_edge(elements[position - skew], slots.back()));
      }
    }

    Scope::Names singletons;
    for (size_t i = 0; i < elements.size(); ++i) {
      if (!elements[i].variable) continue;
      const ast::Name& name = *elements[i].variable;
      const Slot slot = slots[i + skew];
      const ExprPtr list = group_variable(link, i + skew);
      binder_.info(slot).name = name.text;
      if (const auto [first, is_new] = singletons.emplace(name.text, slot); !is_new) {
        link.conditions.push_back(equal(slot, variable(first->second)));
      } else if (const auto known =
                     whole.length ? earlier_relationship(whole, Type::List) : std::nullopt) {
        link.conditions.push_back(make(Op::In, {variable(slot), variable(*known)}, Type::Boolean));
        chain.conditions.push_back(equal(*known, list));
      } else {
        chain.derived.push_back({binder_.declare(name, Type::List, list->element), list});
      }
    }
    deferred_.emplace_back([=, this, &chain, &whole, &link] {
      Binder::InnerScope scope(binder_);
      scope.replace(singletons);
      for (size_t i = 0; i < elements.size(); ++i) {
        const size_t position = i + skew;
        add_conditions(elements[i], slots[position],
                       position % 2 == 0 || link.edges[position / 2].types.empty(),
                       link.conditions);
      }
      if (whole.group) add_conditions(whole, no_slot, false, link.conditions);
      postpone_conditions(chain, link, slots);
    });
  }

  // A condition that names another part of this pattern must wait until that part is matched.
  void postpone_conditions(Chain& chain, bound::Link& link, const std::vector<Slot>& slots) {
    std::erase_if(link.conditions, [&](const ExprPtr& condition) {
      const bool must_wait = reads_any(*condition, [&](Slot slot) {
        return slot >= first_new_ && (slot < slots.front() || slot > slots.back());
      });
      if (must_wait) {
        chain.conditions.push_back(bound::share({.op = Op::EachRepetition,
                                                 .offset = condition->offset,
                                                 .type = Type::Boolean,
                                                 .args = {variable(link.slot), condition},
                                                 .locals = slots}));
      }
      return must_wait;
    });
  }

  static void check_repeatable(const ast::Element& group) {
    const std::vector<ast::Element>& elements = group.group->elements;
    if (elements.size() < 3) refuse("a quantified pattern needs a relationship", group.span);
    if (group.group->variable) refuse("a quantified pattern cannot be named", group.span);
    for (size_t i = 0; i < elements.size(); ++i) {
      const ElementKind expected = i % 2 == 0 ? ElementKind::Node : ElementKind::Relationship;
      if (elements[i].kind != expected || elements[i].length || elements[i].quantifier) {
        refuse("a quantified pattern can only hold nodes and single relationships",
               elements[i].span);
      }
    }
  }

  void declare_elements(Chain& chain, const ast::PathPattern& path) {
    check_depth();
    const size_t first_link = chain.links.size();
    const bool is_legacy = chain.written->selector == Selector::ShortestPath ||
                           chain.written->selector == Selector::AllShortestPaths;
    for (const ast::Element& element : path.elements) {
      check_interrupts();
      if (element.kind == ElementKind::Node) {
        declare_node(chain, element);
      } else if (element.group && element.quantifier) {
        check_repeatable(element);
        declare_repetition(chain, element, element.group->elements);
      } else if (element.group) {
        declare_elements(chain, *element.group);
        deferred_.emplace_back([this, &chain, &element] {
          add_conditions(element, no_slot, false, chain.conditions);
        });
      } else if (element.length || element.quantifier || is_legacy) {
        declare_repetition(chain, element, {&element, 1});
      } else {
        declare_relationship(chain, element);
      }
    }
    if (path.variable) {
      const Slot last = current_node(chain);
      std::vector<ExprPtr> parts{
          variable(first_link < chain.links.size() ? chain.links[first_link].from : last)};
      for (size_t i = first_link; i < chain.links.size(); ++i) {
        parts.push_back(variable(chain.links[i].slot));
        if (!chain.links[i].repetition) parts.push_back(variable(chain.links[i].to));
      }
      chain.derived.push_back({binder_.declare(*path.variable, Type::Path),
                               make(Op::Path, std::move(parts), Type::Path)});
    }
  }

  void declare_path(const ast::PathPattern& path) {
    Chain& chain = chains_.emplace_back(Chain{.written = &path});
    declare_elements(chain, path);
    current_node(chain);
    if (chain.links.empty() && chain.new_nodes.empty()) {
      chain.conditions.push_back(
          bound::share({.op = Op::IsTyped,
                        .name = "NODE NOT NULL",
                        .args = {variable(chain.first)},
                        .type_spec = std::make_shared<TypeSpec>(TypeSpec{Type::Node, {}})}));
    }
  }

  // Moves the chain into the pattern. shortestPath() also takes the conditions on its path.
  void add_chain(Chain& chain, std::vector<ExprPtr>& where) {
    const Selector selector = chain.written->selector;
    const bool is_legacy =
        selector == Selector::ShortestPath || selector == Selector::AllShortestPaths;
    if (is_legacy && chain.links.size() != 1) {
      refuse("a shortest path needs a pattern with exactly one relationship", chain.written->span);
    }
    if (selector == Selector::All || chain.links.empty()) {
      append(pattern_.nodes, chain.new_nodes);
      append(pattern_.links, chain.links);
      append(pattern_.derived, chain.derived);
      append(pattern_.conditions, chain.conditions);
      return;
    }

    bound::Selection selection{
        .count = chain.written->count,
        .counts_lengths =
            selector == Selector::AllShortestPaths || selector == Selector::ShortestGroups,
        .needs_distinct_ends = is_legacy && chain.links[0].repetition->min > 0};
    std::set<Slot> inner;
    for (const bound::Link& link : chain.links) inner.insert({link.slot, link.to});
    inner.erase(chain.last);
    for (const bound::Assignment& item : chain.derived) inner.insert(item.slot);
    const auto take = [&](const ExprPtr& condition) {
      const bool is_inner = reads_any(*condition, [&](Slot slot) { return inner.contains(slot); });
      if (is_inner) selection.conditions.push_back(condition);
      return is_inner;
    };
    std::erase_if(chain.conditions, take);
    if (is_legacy) std::erase_if(where, take);
    std::erase_if(chain.new_nodes, [&](Slot slot) { return inner.contains(slot); });
    append(pattern_.nodes, chain.new_nodes);
    append(pattern_.conditions, chain.conditions);
    append(selection.links, chain.links);
    append(selection.derived, chain.derived);
    pattern_.selections.push_back(std::move(selection));
  }

  template <class To, class From>
  static void append(To& to, From& from) {
    std::move(from.begin(), from.end(), std::back_inserter(to));
  }

  Binder& binder_;
  Slot first_new_;
  size_t clause_;
  bound::Pattern pattern_;
  std::deque<Chain> chains_;
  std::vector<std::function<void()>> deferred_;
  std::set<Slot> reused_;
};

bound::Pattern Binder::bind_pattern(std::span<const ast::PathPattern> paths,
                                    const ast::Expr* where) {
  return PatternBinder(*this).bind(paths, where);
}

std::vector<std::pair<std::string, ExprPtr>> Binder::bind_pattern_properties(const ast::Expr& map) {
  if (map.kind == ast::ExprKind::Parameter) {
    throw Error(faults::parameter_use, "a parameter cannot give the properties to match")
        .at(map.span.begin)
        .with_hint("Name each property: {id: $" + map.name + ".id}.");
  }
  std::vector<std::pair<std::string, ExprPtr>> entries;
  if (map.kind == ast::ExprKind::Literal) {
    for (const MapEntry& entry : map.value.as_map()) {
      entries.emplace_back(entry.key.as_string(),
                           bound::make_constant(entry.value, map.span.begin));
    }
  }
  for (size_t i = 0; i < map.keys.size(); ++i)
    entries.emplace_back(map.keys[i], bind(*map.args[i]));
  return entries;
}

}  // namespace tendril::binder
