// What the operators of one execution share.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "executor/counters.h"
#include "executor/frame.h"
#include "graph/graph.h"

namespace tendril::executor {

class Runner;
class RowSet;

class Context {
 public:
  Context(const plan::Plan& plan, Store& store, Clock clock, bool timed);
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context();

  // Expressions reach the graph only through this, so that a write can learn that they do.
  Graph& graph() {
    if (before_read != nullptr) [[unlikely]] {
      (*std::exchange(before_read, nullptr))();
    }
    return graph_;
  }
  Reader& reader() { return graph_.reader(); }

  CallContext& call_context() { return call_context_; }

  Runner& root();
  Runner& subquery(size_t index);
  // Closes every cursor, for a commit. No operator is in the middle of its rows.
  void release_cursors();

  // The items of a list that `IN` has been given more than once.
  struct Membership {
    Value list;
    std::unique_ptr<RowSet> items;
    bool has_null = false;
  };

  const plan::Plan& plan;
  Frame frame;
  ValueList parameters;
  std::vector<std::optional<Value>> computed_once;
  std::vector<std::pair<const bound::Expr*, Membership>> memberships;
  std::vector<Counters> counters;  // by step
  const bool timed;
  const std::function<void()>* before_read = nullptr;  // called once
  uint64_t updates = 0;                                // how many have run

 private:
  Graph graph_;
  CallContext call_context_;
  std::unique_ptr<Runner> root_;
  std::vector<std::unique_ptr<Runner>> subqueries_;
};

}  // namespace tendril::executor
