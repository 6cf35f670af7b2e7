// A connection's recent statements, compiled, each with its plans. It holds no rights: those are
// checked whenever a graph is opened.
#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "engine/engine.h"

#include "access/open_graph.h"

namespace tendril::extension {

struct Estimate {
  double rows;
  double cost;  // in multiples of cpu_tuple_cost
};

class CachedStatement {
 public:
  explicit CachedStatement(std::shared_ptr<const engine::Statement> statement)
      : statement_(std::move(statement)) {}

  const engine::Statement& statement() const { return *statement_; }
  // Plans again if the graph or the settings have changed since the last time.
  std::shared_ptr<const engine::Plan> plan(const access::GraphId& graph, Store& store);
  // The same where the graph is not open, which takes the right to read it.
  std::shared_ptr<const engine::Plan> plan_only(const access::GraphId& graph);
  // From the latest plan for the graph. Opens the graph only if there is none.
  Estimate estimate(const access::GraphId& graph);

 private:
  struct GraphPlan {
    access::GraphId graph;
    engine::PlanOptions options;
    std::shared_ptr<const engine::Plan> plan;
    std::optional<Estimate> estimate = {};
  };
  GraphPlan* find(const access::GraphId& graph);

  std::shared_ptr<const engine::Statement> statement_;
  std::vector<GraphPlan> plans_;  // oldest first
};

// Compiles the text unless the cache has it. `graph` is where it may find SQL functions to CALL.
std::shared_ptr<CachedStatement> find_statement(std::string_view text,
                                                const std::optional<access::GraphId>& graph);

}  // namespace tendril::extension
