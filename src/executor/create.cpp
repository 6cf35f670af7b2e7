// CREATE, a batch of rows at a time.
#include "executor/changes.h"
#include "executor/drafts.h"
#include "executor/evaluate.h"
#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril::executor {
namespace {

constexpr Fault missing_end{"SemanticError", "MissingNode", "22004"};

NodeId end_node(Slot slot, const bound::NewEntity& entity, Context& context, size_t row) {
  const Value& node = context.frame.at(slot, row);
  require_type(node, Type::Node, "an end of a relationship", entity.offset);
  if (node.is_null()) {
    throw Error(missing_end, "cannot create a relationship, because " +
                                 in_quotes(context.plan.variable(slot).name) + " is null")
        .at(entity.offset);
  }
  context.graph().require_live(node);
  return node.node_id();
}

}  // namespace

void Draft::apply(const Change& change) {
  MapEntries entries;
  if (!change.clear_properties && !properties.is_null()) {
    entries.assign(properties.as_map().begin(), properties.as_map().end());
  }
  entries.insert(entries.end(), change.assignments.begin(), change.assignments.end());
  properties = Value::map(std::move(entries));
  labels.insert(labels.end(), change.added_labels.begin(), change.added_labels.end());
  for (const std::string& label : change.removed_labels) std::erase(labels, label);
}

NewNode Draft::as_node() { return {storable_labels(labels), storable_properties(properties)}; }

NewRelationship Draft::as_relationship() {
  if (labels.size() != 1) {
    throw Error(faults::invalid_argument, "a new relationship needs exactly one type");
  }
  check_name("type", labels[0]);
  return {labels[0], source, target, storable_properties(properties)};
}

Draft make_draft(const bound::NewEntity& entity, Context& context, size_t row) {
  Draft draft{entity.labels, {}};
  for (const ExprPtr& names : entity.dynamic_labels) {
    append_names(evaluate(*names, context, row), names->offset, draft.labels);
  }
  if (entity.properties) {
    draft.properties = evaluate(*entity.properties, context, row);
    require_type(draft.properties, Type::Map, "properties", entity.properties->offset);
  }
  if (!entity.is_node()) {
    draft.source = end_node(entity.source, entity, context, row);
    draft.target = end_node(entity.target, entity, context, row);
  }
  return draft;
}

void create_entities(const bound::NewEntity& entity, std::span<Draft> drafts, Context& context) {
  Writer& writer = context.graph().store().writer();
  Value* out = context.frame.reserve(entity.slot, drafts.size());
  try {
    if (entity.is_node()) {
      std::vector<NewNode> nodes;
      for (Draft& draft : drafts) nodes.push_back(draft.as_node());
      std::vector<NodeId> made(drafts.size());
      writer.create_nodes(nodes, made);
      for (const NodeId node : made) *out++ = Value::node(node);
    } else {
      std::vector<NewRelationship> relationships;
      for (Draft& draft : drafts) relationships.push_back(draft.as_relationship());
      std::vector<RelationshipRecord> made(drafts.size());
      writer.create_relationships(relationships, made);
      for (const RelationshipRecord& record : made)
        *out++ = Value::relationship(record.id, record.type);
    }
  } catch (Error& error) {
    error.suggest_offset(entity.offset);
    throw;
  }
}

// Only the last entity qualifies, because the properties of later ones could read it.
const bound::Set* set_to_preview(const bound::Create& create, const ActionRun& run, Slots& slots) {
  const auto* set = run.next != nullptr ? std::get_if<bound::Set>(&run.next->what) : nullptr;
  if (set == nullptr || !create.paths.empty()) return nullptr;
  const bound::NewEntity& entity = create.entities.back();
  const bool sets_labels = std::any_of(set->items.begin(), set->items.end(), [](const auto& item) {
    return item.kind >= ast::SetItem::Kind::AddLabels;
  });
  if (!can_preview(*set, entity.slot) || (sets_labels && !entity.is_node())) return nullptr;
  for (const Slot slot : run.next->used) {
    if (!std::binary_search(run.action.defined.begin(), run.action.defined.end(), slot)) {
      slots.push_back(slot);
    }
  }
  return set;
}

void run_action(const bound::Create& create, const ActionRun& run) {
  Context& context = run.context;
  Slots used = run.action.used;
  const bound::Set* set = set_to_preview(create, run, used);
  std::vector<Draft> drafts;
  for (size_t first = 0; first < run.table.size(); first += batch_size) {
    const size_t count = std::min(batch_size, run.table.size() - first);
    run.table.load(context.frame, used, first, count);
    for (const bound::NewEntity& entity : create.entities) {
      check_interrupts();
      drafts.clear();
      for (size_t row = 0; row < count; ++row) {
        drafts.push_back(make_draft(entity, context, row));
        if (set == nullptr || &entity != &create.entities.back()) continue;
        const std::optional<Change> change = preview_set(*set, context, row);
        if (change) drafts.back().apply(*change);
        run.is_set.push_back(change ? 1 : 0);
      }
      create_entities(entity, drafts, context);
    }
    for (const plan::Assignment& path : create.paths) {
      for (size_t row = 0; row < count; ++row) {
        context.frame.set(path.slot, row, evaluate(*path.value, context, row));
      }
    }
    run.table.extend(context.frame, run.action.defined, count);
  }
}

}  // namespace tendril::executor
