// The conditions and the order that a point index can serve.
#pragma once

#include <optional>

#include "planner/restriction.h"

namespace tendril::plan {

// Nothing unless the index is on the restricted property, and can answer that kind.
std::optional<Seek> place_seek(const IndexDefinition& index, const Restriction& restriction);

// Makes the search that feeds `steps` yield its nodes by rising `distance`, if that is a call of
// point.distance() and an index can. `steps` start a pipeline, and keep the order of their rows.
bool order_by_distance(std::span<Step> steps, const bound::Expr& distance, Schema& schema);

}  // namespace tendril::plan
