// The passes that finish a pipeline once its steps are chosen, in the order in which they run.
#pragma once

#include <functional>

#include "planner/plan.h"

namespace tendril::plan {

struct Environment;

// Searches a vector index where rows are sorted or sifted by similarity. This alone changes
// answers, which become approximate.
void use_vector_indexes(Pipeline& pipeline, Environment& environment);

// Orders by an index instead of sorting, where a limit then ends the scan early.
void use_index_order(Pipeline& pipeline, Schema& schema);

// Turns filters on whether a single relationship exists into joins.
using SubqueryPlanner = std::function<Pipeline(const bound::Query& query, double rows)>;
void use_semi_joins(Pipeline& pipeline, Plan& plan, const SubqueryPlanner& plan_subquery);

// Groups, counts and compares nodes in place of their unique keys. Only for a statement that reads
// under one snapshot throughout.
void use_unique_keys(Pipeline& pipeline, Environment& environment);

// Computes columns that the order does not need after the limit instead of before the sort, and
// those that only break ties after a Cutoff.
void defer_projections(Pipeline& pipeline);

// Works out which slots each step must pass on, and drops what nothing reads.
void trace_slots(Pipeline& pipeline);

// Where only the number of matches matters, or not even that, stops enumerating them. Needs
// trace_slots(). `repeats_matter` is false if the consumer ignores repeated rows.
void avoid_enumeration(Pipeline& pipeline, Plan& plan, bool repeats_matter);

// Reads properties by batch, each where the fewest rows pass. `deletes` says that the statement
// does: after a write, reading ahead could then raise an error that the query would not.
void place_fetches(Pipeline& pipeline, Plan& plan, bool deletes, bool after_write);

// Rules out most of a scan's nodes before their properties are fetched. Needs place_fetches().
void place_screens(Pipeline& pipeline);

// Tells each vector search which step feeds its sort. Needs the steps' numbers.
void connect_gauges(Pipeline& pipeline);

}  // namespace tendril::plan
