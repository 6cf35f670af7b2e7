#include <algorithm>
#include <list>
#include <unordered_map>

#include "extension/settings.h"
#include "extension/sql_procedure.h"
#include "extension/statement_cache.h"
#include "pg/guard.h"

extern "C" {
#include <access/xact.h>
#include <utils/snapmgr.h>
}

namespace tendril::extension {
namespace {

// A statement's trees take some tens of times the bytes of its text.
constexpr size_t most_statements = 256;
constexpr size_t most_text_bytes = size_t{256} << 10;
constexpr size_t longest_kept_text = size_t{32} << 10;
constexpr size_t most_plans_of_a_statement = 8;

class StatementCache {
 public:
  StatementCache() {
    pg::call([&] {
      RegisterXactCallback(
          [](XactEvent /*event*/, void* cache) {
            static_cast<StatementCache*>(cache)->oversized_.reset();
          },
          this);
    });
  }

  std::shared_ptr<CachedStatement> find(std::string_view text) {
    if (text.size() > longest_kept_text) {
      return oversized_ && oversized_->text == text ? oversized_->statement : nullptr;
    }
    const auto found = by_text_.find(text);
    if (found == by_text_.end()) return nullptr;
    by_age_.splice(by_age_.begin(), by_age_, found->second);
    return found->second->statement;
  }

  void add(std::string_view text, const std::shared_ptr<CachedStatement>& statement) {
    if (text.size() > longest_kept_text) {
      oversized_ = {std::string(text), statement};
      return;
    }
    while (by_age_.size() >= most_statements || text_bytes_ + text.size() > most_text_bytes) {
      text_bytes_ -= by_age_.back().text.size();
      by_text_.erase(by_age_.back().text);
      by_age_.pop_back();
    }
    by_age_.push_front({std::string(text), statement});
    text_bytes_ += text.size();
    by_text_.emplace(by_age_.front().text, by_age_.begin());
  }

 private:
  struct Entry {
    std::string text;
    std::shared_ptr<CachedStatement> statement;
  };

  std::list<Entry> by_age_;  // most recently used first
  std::unordered_map<std::string_view, std::list<Entry>::iterator> by_text_;
  size_t text_bytes_ = 0;
  // Kept only until the transaction ends, so that planning and running share one compilation.
  std::optional<Entry> oversized_;
};

StatementCache& cache() {
  // Never destroyed: the server's exit handlers may still end a transaction.
  static auto* const instance = new StatementCache;
  return *instance;
}

}  // namespace

CachedStatement::GraphPlan* CachedStatement::find(const access::GraphId& graph) {
  const auto found = std::find_if(plans_.begin(), plans_.end(), [&](const GraphPlan& known) {
    return known.graph == graph && known.options == plan_options();
  });
  return found != plans_.end() ? &*found : nullptr;
}

std::shared_ptr<const engine::Plan> CachedStatement::plan(const access::GraphId& graph,
                                                          Store& store) {
  if (const GraphPlan* known = find(graph)) {
    if (known->plan->is_current(store)) return known->plan;
    plans_.erase(plans_.begin() + (known - plans_.data()));
  }
  auto plan = engine::Plan::make(statement_, store, plan_options());
  if (plans_.size() >= most_plans_of_a_statement) plans_.erase(plans_.begin());
  plans_.push_back({graph, plan_options(), plan});
  return plan;
}

std::shared_ptr<const engine::Plan> CachedStatement::plan_only(const access::GraphId& graph) {
  // auto_explain asks after the statement's snapshot is gone.
  Snapshot snapshot =
      pg::call([] { return ActiveSnapshotSet() ? GetActiveSnapshot() : GetTransactionSnapshot(); });
  // Schema commands take turns, and one that waited while holding the tables would deadlock.
  const Access needs{.changes_schema = statement_->access().changes_schema};
  const auto store = access::OpenGraph::open(graph, needs, snapshot);
  auto current = plan(graph, *store);
  store->close();
  return current;
}

Estimate CachedStatement::estimate(const access::GraphId& graph) {
  if (find(graph) == nullptr) plan_only(graph);
  GraphPlan& known = *find(graph);
  if (!known.estimate) {
    const engine::OperatorInfo root = known.plan->describe();
    known.estimate = {root.rows, root.cost};
  }
  return *known.estimate;
}

std::shared_ptr<CachedStatement> find_statement(std::string_view text,
                                                const std::optional<access::GraphId>& graph) {
  if (auto known = cache().find(text)) return known;

  // A statement that calls an SQL function depends on the catalog, and is not kept.
  bool looked_up = false;
  auto statement = std::make_shared<CachedStatement>(
      engine::Statement::compile(text, [&](std::string_view name) -> ProcedurePtr {
        looked_up = true;
        return graph ? find_sql_procedure(graph->schema, name) : nullptr;
      }));
  if (!looked_up) cache().add(text, statement);
  return statement;
}

}  // namespace tendril::extension
