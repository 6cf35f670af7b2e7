// Binding WITH and RETURN: grouping, DISTINCT, ORDER BY, SKIP, LIMIT and WHERE.
#include <algorithm>

#include "binder/binder.h"

namespace tendril::binder {

class ProjectionBinder {
 public:
  ProjectionBinder(Binder& binder, const ast::Projection& projection, Clauses& out)
      : binder_(binder), projection_(projection), out_(out), first_new_(binder.next_slot()) {}

  Columns bind(ast::Span span) {
    if (projection_.star) add_all_variables(span);
    for (const ast::ProjectionItem& item : projection_.items) add_item(item);
    aggregates_ =
        std::any_of(items_.begin(), items_.end(), [](const Item& item) { return item.aggregates; });
    if (aggregates_) group();
    project();
    if (aggregates_ || projection_.distinct) binder_.csv_position_ = {};
    bind_modifiers();

    Columns columns;
    columns.reserve(items_.size());
    for (const Item& item : items_) columns.emplace_back(item.name, item.slot);
    binder_.scope_->replace({columns.begin(), columns.end()});
    return columns;
  }

 private:
  struct Item {
    std::string name;
    ExprPtr written;  // over the variables before the clause
    ExprPtr value;    // over those after grouping
    bool aggregates = false;
    Slot slot = bound::no_slot;
  };

  void add_all_variables(ast::Span span) {
    for (const auto& [name, slot] : binder_.scope_->own()) {
      const bool overridden = std::any_of(
          projection_.items.begin(), projection_.items.end(), [&, &name = name](const auto& item) {
            return item.alias
                       ? item.alias->text == name
                       : item.expr->kind == ast::ExprKind::Variable && item.expr->name == name;
          });
      if (overridden) continue;
      const ExprPtr value = binder_.variable(*binder_.find(name), span.begin);
      items_.push_back({name, value, value});
    }
    if (projection_.is_return && binder_.scope_->visible().empty()) {
      throw Error(faults::no_variables, "RETURN * needs a variable in scope").at(span.begin);
    }
  }

  void add_item(const ast::ProjectionItem& item) {
    const Override allow(binder_.aggregates_, Binder::Aggregates::Allowed);
    const bool is_variable = item.expr->kind == ast::ExprKind::Variable;
    const std::string name = item.alias    ? item.alias->text
                             : is_variable ? item.expr->name
                                           : binder_.text_of(item.span);
    const ExprPtr value = binder_.bind(*item.expr);
    if (!item.alias && !is_variable && !unnamed_ &&
        (!projection_.is_return || binder_.place_ == Binder::Place::CallSubquery)) {
      unnamed_ = item.span.begin;
    }
    if (!names_.insert(name).second) {
      throw Error(faults::column_conflict, "column " + in_quotes(name) + " is named twice")
          .at(item.span.begin);
    }
    const Scope* outer = binder_.scope_->outer();
    const std::optional<Slot> hidden = outer != nullptr ? outer->find(name) : std::nullopt;
    if (hidden && !value->is_variable(*hidden)) {
      throw Error(faults::already_bound,
                  "variable " + in_quotes(name) + " is already declared in the outer query")
          .at(item.span.begin);
    }
    items_.push_back({name, value, value, bound::has_aggregate(*value)});
  }

  // A variable keeps its slot, so that what is known of it still holds.
  Slot slot_for(const ExprPtr& value, const std::string& name) {
    return value->op == Op::Variable ? value->slot
                                     : binder_.new_slot(value->type, value->element, name);
  }

  static bool is_simple(const bound::Expr& key) {
    return key.op == Op::Variable || (key.op == Op::Property && is_simple(*key.args[0]));
  }

  // A variable that does not survive grouping or DISTINCT, if the expression reads one.
  std::optional<Slot> lost_variable(const bound::Expr& expr) const {
    for (const Slot slot : bound::free_slots(expr)) {
      if (slot >= binder_.first_own_slot_ && slot < first_new_ && !kept_.contains(slot))
        return slot;
    }
    return std::nullopt;
  }

  static ExprPtr find_same(const std::vector<bound::Assignment>& known, const bound::Expr& part,
                           Binder& binder) {
    for (const bound::Assignment& other : known) {
      if (bound::same(*other.value, part)) return binder.variable(other.slot, part.offset);
    }
    return nullptr;
  }

  void group() {
    bound::Aggregate aggregate;
    std::vector<bound::Assignment> simple_keys;
    for (Item& item : items_) {
      if (item.aggregates) continue;
      const Slot slot = slot_for(item.written, item.name);
      if (kept_.insert(slot).second) aggregate.keys.push_back({slot, item.written});
      if (is_simple(*item.written)) simple_keys.push_back({slot, item.written});
      item.value = binder_.variable(slot);
    }
    for (Item& item : items_) {
      if (!item.aggregates) continue;
      item.value = bound::rewrite(item.written, [&](const ExprPtr& part) {
        if (part->op != Op::Aggregate) return find_same(simple_keys, *part, binder_);
        if (ExprPtr known = find_same(aggregate.calls, *part, binder_)) return known;
        aggregate.calls.push_back({slot_for(part, part == item.written ? item.name : ""), part});
        return binder_.variable(aggregate.calls.back().slot, part->offset);
      });
      if (const std::optional<Slot> lost = lost_variable(*item.value)) {
        throw Error(faults::ambiguous_aggregation,
                    "variable " + in_quotes(binder_.info(*lost).name) +
                        " must be a grouping key or be used within an aggregate")
            .at(item.written->offset)
            .with_hint("Return it as a column of its own, or aggregate in an earlier WITH.");
      }
    }
    calls_ = aggregate.calls;
    out_.emplace_back(std::move(aggregate));
  }

  void project() {
    bound::Project project;
    bound::Distinct distinct;
    for (Item& item : items_) {
      item.slot = slot_for(item.value, item.name);
      if (item.value->op != Op::Variable) project.items.push_back({item.slot, item.value});
      kept_.insert(item.slot);
      distinct.keys.push_back(item.slot);
    }
    if (!project.items.empty()) out_.emplace_back(std::move(project));
    if (projection_.distinct) out_.emplace_back(std::move(distinct));
  }

  // ORDER BY and WHERE see the columns, and the earlier variables unless rows have been merged.
  ExprPtr over_columns(const ExprPtr& expr) {
    const bool aggregates = bound::has_aggregate(*expr);
    ExprPtr result = bound::rewrite(expr, [&](const ExprPtr& part) -> ExprPtr {
      if (part->op == Op::Constant || bound::is_volatile(*part)) return nullptr;
      for (const Item& item : items_) {
        if (!bound::same(*item.written, *part)) continue;
        if (aggregates && !item.aggregates && !is_simple(*part) &&
            !bound::free_slots(*part).empty()) {
          throw Error(faults::ambiguous_aggregation,
                      "an expression beside an aggregate must be named by its alias")
              .at(part->offset);
        }
        return binder_.variable(item.slot, part->offset);
      }
      return part->op == Op::Aggregate ? find_same(calls_, *part, binder_) : nullptr;
    });
    if (!aggregates_ && !projection_.distinct) return result;
    if (const std::optional<Slot> lost = lost_variable(*result)) {
      throw Error(faults::undefined_variable,
                  "variable " + in_quotes(binder_.info(*lost).name) + " is not defined")
          .at(expr->offset)
          .with_hint("After DISTINCT or an aggregation, only the columns are in scope.");
    }
    if (bound::has_aggregate(*result)) {
      throw Error(faults::invalid_aggregation, "this aggregate must also be one of the columns")
          .at(expr->offset);
    }
    return result;
  }

  void bind_modifiers() {
    Binder::InnerScope scope(binder_);
    for (const Item& item : items_) scope.set(item.name, item.slot);
    bound::Page page{binder_.bind_row_count(projection_.skip, "SKIP"),
                     binder_.bind_row_count(projection_.limit, "LIMIT")};
    const Override allow(binder_.aggregates_,
                         aggregates_ ? Binder::Aggregates::Allowed : Binder::Aggregates::Forbidden);
    bound::Sort sort;
    for (const ast::SortItem& item : projection_.order) {
      sort.keys.push_back({over_columns(binder_.bind(*item.expr)), item.descending});
    }
    if (!sort.keys.empty()) out_.emplace_back(std::move(sort));
    if (page.skip || page.limit) out_.emplace_back(std::move(page));
    if (projection_.where) {
      out_.emplace_back(
          bound::Filter{over_columns(binder_.bind_predicate(*projection_.where, "WHERE"))});
    }
    if (unnamed_) {
      throw Error(faults::no_alias, "this expression needs a name")
          .at(*unnamed_)
          .with_hint("Add AS and an alias.");
    }
  }

  Binder& binder_;
  const ast::Projection& projection_;
  Clauses& out_;
  Slot first_new_;
  std::vector<Item> items_;
  std::set<std::string> names_;
  std::set<Slot> kept_;
  std::vector<bound::Assignment> calls_;
  std::optional<uint32_t> unnamed_;  // reported last: any other fault in the clause says more
  bool aggregates_ = false;
};

Columns Binder::bind_projection(const ast::Projection& projection, ast::Span span, Clauses& out) {
  return ProjectionBinder(*this, projection, out).bind(span);
}

ExprPtr Binder::bind_row_count(const ast::ExprPtr& expr, std::string_view keyword) {
  if (!expr) return nullptr;
  ExprPtr count = bind_as(*expr, Type::Integer, "argument of " + std::string(keyword));
  if (!bound::free_slots(*count).empty()) {
    throw Error(faults::not_constant,
                "argument of " + std::string(keyword) + " must not contain variables")
        .at(count->offset);
  }
  if (count->op == Op::Constant) bound::row_count(count->value, keyword, count->offset);
  return count;
}

}  // namespace tendril::binder
