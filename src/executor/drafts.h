// Entities that are about to be made, for CREATE and MERGE.
#pragma once

#include "executor/actions.h"

namespace tendril::executor {

struct Draft {
  std::vector<std::string> labels;  // or the type
  Value properties;                 // a map that may hold nulls
  NodeId source{};
  NodeId target{};

  void apply(const Change& change);
  // Checks it, and gives what the store takes. The result refers to the draft.
  NewNode as_node();
  NewRelationship as_relationship();
};

Draft make_draft(const bound::NewEntity& entity, Context& context, size_t row);
// Makes the entities, and puts them in the first rows of the frame.
void create_entities(const bound::NewEntity& entity, std::span<Draft> drafts, Context& context);

// The SET of the next action, if it can be applied to a draft of the entity. The slots that it
// reads are appended to `slots`.
const bound::Set* set_to_preview(const bound::Create& create, const ActionRun& run, Slots& slots);

}  // namespace tendril::executor
