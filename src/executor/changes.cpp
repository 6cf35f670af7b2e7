#include "executor/changes.h"

#include "executor/evaluate.h"
#include "value/faults.h"

namespace tendril::executor {
namespace {

using Kind = ast::SetItem::Kind;

// Has the context call a function before the first read of the graph.
class ReadWatch {
 public:
  ReadWatch(Context& context, const std::function<void()>& action) : context_(context) {
    context_.before_read = &action;
  }
  ReadWatch(const ReadWatch&) = delete;
  ReadWatch& operator=(const ReadWatch&) = delete;
  ~ReadWatch() { context_.before_read = nullptr; }

 private:
  Context& context_;
};

void assign_all(const bound::SetItem& item, Value source, Context& context, Change& change) {
  if (!types::map_like.contains(source.type())) {
    throw Error(faults::operand_type, "properties to set must be " + types::map_like.describe() +
                                          ", not " + std::string(type_name(source.type())))
        .at(item.value->offset);
  }
  if (source.is_entity()) source = context.graph().properties(source);
  if (item.kind == Kind::Replace) {
    change.clear_properties = true;
    change.assignments.clear();
  }
  const MapView entries = source.as_map();
  change.assignments.insert(change.assignments.end(), entries.begin(), entries.end());
}

void change_labels(const bound::SetItem& item, const Value& value, Change& change) {
  const bool adds = item.kind == Kind::AddLabels;
  std::vector<std::string> names;
  append_names(value, item.value->offset, names);
  for (std::string& name : names) {
    std::erase(change.added_labels, name);
    std::erase(change.removed_labels, name);
    (adds ? change.added_labels : change.removed_labels).push_back(std::move(name));
  }
}

// Evaluates all of the item before it touches `change`, which a read may flush.
void add_item(const bound::SetItem& item, Context& context, size_t row, Change& change) {
  Value value = evaluate(*item.value, context, row);
  if (item.kind == Kind::Replace || item.kind == Kind::Merge) {
    return assign_all(item, std::move(value), context, change);
  }
  if (item.kind != Kind::Property) return change_labels(item, value, change);
  Value key = evaluate(*item.key, context, row);
  if (!key.is(Type::String)) {
    throw Error(faults::operand_type,
                "a property name must be STRING, not " + std::string(type_name(key.type())))
        .at(item.key->offset);
  }
  if (!value.is_null()) check_storable(key.as_string(), value);
  change.assignments.push_back({std::move(key), std::move(value)});
}

class Setter {
 public:
  explicit Setter(Context& context) : context_(context), graph_(context.graph()) {}

  void apply(const bound::SetItem& item, size_t row) {
    // As in Neo4j, consecutive properties of one target are all computed before any is set.
    const bool joins = previous_ != nullptr && item.kind == Kind::Property &&
                       previous_->kind == Kind::Property &&
                       bound::same(*previous_->target, *item.target);
    previous_ = &item;
    if (!joins) end_group();
    if (item.target->op != Op::Variable) flush();
    const Value target = evaluate(*item.target, context_, row);
    const bool is_label = item.kind == Kind::AddLabels || item.kind == Kind::RemoveLabels;
    require_type(target, is_label ? Type::Node : types::entity, "target of SET",
                 item.target->offset);
    if (target.is_null()) return;
    if (!entity_.is(target.type()) || entity_.entity_id() != target.entity_id()) flush();
    entity_ = target;

    const std::function<void()> before_read = [this] {
      flush();
      graph_.store().writer().lock(kind_of(entity_), entity_.entity_id());
    };
    const ReadWatch watch(context_, before_read);
    add_item(item, context_, row, item.kind == Kind::Property ? group_ : change_);
    is_pending_ = is_pending_ || item.kind != Kind::Property;
  }

  void finish() {
    end_group();
    flush();
  }

 private:
  void end_group() {
    for (auto& assignment : group_.assignments) {
      change_.assignments.push_back(std::move(assignment));
      is_pending_ = true;
    }
    group_.assignments.clear();
  }

  void flush() {
    if (std::exchange(is_pending_, false)) graph_.update(entity_, std::exchange(change_, {}));
  }

  Context& context_;
  Graph& graph_;
  Value entity_;
  const bound::SetItem* previous_ = nullptr;
  Change change_;
  Change group_;  // follows change_, and is not yet visible to reads
  bool is_pending_ = false;
};

}  // namespace

void apply_set(const bound::Set& set, Context& context, size_t row) {
  Setter setter(context);
  for (const bound::SetItem& item : set.items) {
    try {
      setter.apply(item, row);
      if (&item == &set.items.back()) setter.finish();
    } catch (Error& error) {
      error.suggest_offset(item.target->offset);
      throw;
    }
  }
}

bool can_preview(const bound::Set& set, Slot entity) {
  const auto reads = [&](const ExprPtr& expr) {
    return expr && bound::any_part(*expr, [&](const Expr& part) {
             return part.is_variable(entity) || part.query;
           });
  };
  return std::all_of(set.items.begin(), set.items.end(), [&](const bound::SetItem& item) {
    return item.target->is_variable(entity) && !reads(item.key) && !reads(item.value);
  });
}

std::optional<Change> preview_set(const bound::Set& set, Context& context, size_t row) {
  bool has_read = false;
  const std::function<void()> before_read = [&] { has_read = true; };
  const ReadWatch watch(context, before_read);
  Change change;
  for (const bound::SetItem& item : set.items) {
    add_item(item, context, row, change);
    if (has_read) return std::nullopt;
  }
  return change;
}

}  // namespace tendril::executor
