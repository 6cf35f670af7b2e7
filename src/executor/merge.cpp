// MERGE, a row at a time: each row sees what the earlier ones have made.
#include <cmath>

#include "executor/changes.h"
#include "executor/drafts.h"
#include "executor/evaluate.h"
#include "executor/runner.h"
#include "value/compare.h"
#include "value/error.h"
#include "value/interrupts.h"

namespace tendril::executor {
namespace {

constexpr Fault null_key{"SemanticError", "MergeReadOwnWrites", "22004"};

Slots sorted(Slots slots) {
  std::sort(slots.begin(), slots.end());
  return slots;
}

// Whether the change leaves all that the pattern matches by.
bool keeps_identity(const Change& change, const Draft& draft) {
  Draft changed = draft;
  changed.apply(change);
  const auto is_kept = [&](const MapEntry& entry) {
    return equivalent(changed.properties.as_map().get(entry.key.as_string()), entry.value);
  };
  const MapView keys = draft.properties.is_null() ? MapView({}) : draft.properties.as_map();
  return change.removed_labels.empty() && std::all_of(keys.begin(), keys.end(), is_kept);
}

class Merger {
 public:
  Merger(const plan::Merge& merge, const ActionRun& run)
      : merge_(merge),
        run_(run),
        context_(run.context),
        frame_(context_.frame),
        entities_(merge.create.entities),
        matcher_(merge.match, context_),
        used_(run.action.used),
        results_(sorted(merge.match.results)),
        matches_(results_),
        added_(run.action.defined) {
    if (entities_.size() > 1) return;
    previews_on_create_ = entities_[0].is_node() && can_preview(merge.on_create, entities_[0].slot);
    // Applied early, a SET would come before the ON MATCH of later rows.
    if (merge.on_match.items.empty() && entities_[0].dynamic_labels.empty()) {
      next_set_ = set_to_preview(merge.create, run, used_);
    }
  }

  void run() {
    for (row_ = 0; row_ < run_.table.size(); ++row_) {
      check_interrupts();
      is_set_ = false;
      if (match() || !create()) add_matches();
    }
    run_.table.join(origins_, added_);
  }

 private:
  // Leaves the input row in the frame.
  bool match() {
    run_.table.load(frame_, used_, row_, 1);
    matcher_.start_for_row();
    matches_.clear();
    match_count_ = 0;
    while (const size_t count = matcher_.next()) {
      matches_.append(frame_, count);
      match_count_ += count;
    }
    run_.table.load(frame_, used_, row_, 1);
    return match_count_ > 0;
  }

  void add_matches() {
    is_set_ = false;
    for (uint32_t i = 0; i < match_count_; ++i) {
      matches_.load(frame_, results_, i);
      apply_set(merge_.on_match, context_, 0);
      add_row();
    }
  }

  void add_row() {
    added_.append(frame_, 1);
    origins_.push_back(row_);
    if (next_set_ != nullptr) run_.is_set.push_back(is_set_ ? 1 : 0);
  }

  // Returns false if another transaction has made the pattern meanwhile.
  bool create() {
    if (lock_bound_ends() && match()) return false;
    bool on_create_is_done = false;
    for (const bound::NewEntity& entity : entities_) {
      Draft draft = make_draft(entity, context_, 0);
      refuse_nulls(draft, entity);
      on_create_is_done = apply_sets_early(draft);
      if (entities_.size() == 1 && entity.is_node()) {
        Writer& writer = context_.graph().store().writer();
        if (const std::optional<NodeId> node = writer.create_node_unless_taken(draft.as_node())) {
          frame_.set(entity.slot, 0, Value::node(*node));
          continue;
        }
        if (match()) return false;
      }
      create_entities(entity, {&draft, 1}, context_);
    }
    for (const plan::Assignment& path : merge_.create.paths) {
      frame_.set(path.slot, 0, evaluate(*path.value, context_, 0));
    }
    if (!on_create_is_done) apply_set(merge_.on_create, context_, 0);
    add_row();
    return true;
  }

  // Returns whether it has applied ON CREATE.
  bool apply_sets_early(Draft& draft) {
    const Draft identity = next_set_ != nullptr ? draft : Draft{};
    if (!merge_.on_create.items.empty()) {
      const auto change =
          previews_on_create_ ? preview_set(merge_.on_create, context_, 0) : std::nullopt;
      if (!change) return false;
      draft.apply(*change);
      // Which later rows match it is then too hard to foresee.
      if (!keeps_identity(*change, identity)) return true;
    }
    if (next_set_ != nullptr) {
      const std::optional<Change> change = preview_set(*next_set_, context_, 0);
      is_set_ = change && keeps_identity(*change, identity);
      if (is_set_) draft.apply(*change);
    }
    return true;
  }

  bool lock_bound_ends() {
    std::vector<NodeId> ends;
    for (const bound::NewEntity& entity : entities_) {
      for (const Slot slot : {entity.source, entity.target}) {
        if (slot == no_slot || matches_.has(slot) || !frame_.at(slot, 0).is(Type::Node)) continue;
        ends.push_back(frame_.at(slot, 0).node_id());
      }
    }
    return !ends.empty() && context_.graph().store().writer().lock_for_merge(ends);
  }

  static void refuse_nulls(const Draft& draft, const bound::NewEntity& entity) {
    if (draft.properties.is_null()) return;
    for (const MapEntry& entry : draft.properties.as_map()) {
      if (entry.value.is_null() ||
          (entry.value.is(Type::Float) && std::isnan(entry.value.as_float()))) {
        throw Error(null_key, "cannot merge on property " + in_quotes(entry.key.as_string()) +
                                  ", which is " + (entry.value.is_null() ? "null" : "NaN"))
            .at(entity.offset)
            .with_hint("Merge on the key alone, and SET the other properties.");
      }
    }
  }

  const plan::Merge& merge_;
  const ActionRun& run_;
  Context& context_;
  Frame& frame_;
  const std::vector<bound::NewEntity>& entities_;
  Runner matcher_;
  Slots used_;
  Slots results_;
  Rows matches_;
  size_t match_count_ = 0;
  Rows added_;
  Array<size_t> origins_;
  size_t row_ = 0;
  bool previews_on_create_ = false;
  const bound::Set* next_set_ = nullptr;
  bool is_set_ = false;
};

}  // namespace

void run_action(const plan::Merge& merge, const ActionRun& run) { Merger(merge, run).run(); }

}  // namespace tendril::executor
