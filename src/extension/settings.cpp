#include "value/memory.h"

#include "extension/settings.h"
#include "pg/guard.h"

extern "C" {
#include <utils/guc.h>
}

namespace tendril::extension {
namespace {

constexpr int kilobyte = 1024;
constexpr int default_query_memory = kilobyte * kilobyte;

char* graph = nullptr;
bool optimizer = true;
bool approximate_search = false;
int query_memory = default_query_memory;

void assign_query_memory(int kilobytes, void* /*extra*/) {
  memory::set_limit(static_cast<size_t>(kilobytes) * kilobyte);
}

}  // namespace

void define_settings() {
  pg::call([] {
    DefineCustomStringVariable("tendril.graph", "Sets the graph that cypher(query) runs on.",
                               "The first query that writes makes it.", &graph, "graph",
                               PGC_USERSET, 0, nullptr, nullptr, nullptr);
    DefineCustomBoolVariable("tendril.optimizer", "Enables the optimization of Cypher queries.",
                             "When off, patterns are matched as written and without indexes.",
                             &optimizer, true, PGC_USERSET, GUC_EXPLAIN, nullptr, nullptr, nullptr);
    DefineCustomBoolVariable(
        "tendril.approximate_search",
        "Lets vector indexes serve sorts and thresholds by similarity in Cypher.",
        "When off, such queries compare every candidate and are exact.", &approximate_search, false,
        PGC_USERSET, GUC_EXPLAIN, nullptr, nullptr, nullptr);
    DefineCustomIntVariable(
        "tendril.query_memory", "Sets the most memory that a connection's Cypher queries may hold.",
        "A query that needs more fails.", &query_memory, default_query_memory, kilobyte,
        MAX_KILOBYTES, PGC_USERSET, GUC_UNIT_KB, nullptr, assign_query_memory, nullptr);
  });
}

std::string_view default_graph() { return graph; }

engine::PlanOptions plan_options() {
  return {.optimize = optimizer, .approximate = approximate_search};
}

}  // namespace tendril::extension
