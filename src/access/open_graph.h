// Finding a graph by name, and opening it for one execution of a statement.
// Everything here throws C++ exceptions; nothing jumps.
#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "graph/store.h"

#include "pg/postgres.h"

extern "C" {
#include <utils/snapshot.h>
}

namespace tendril::access {

// The same for as long as the graph exists, whatever it is renamed to.
struct GraphId {
  Oid schema = InvalidOid;
  Oid nodes = InvalidOid;
  Oid relationships = InvalidOid;
  bool operator==(const GraphId&) const = default;
};

// These take no lock and check no rights, and are cheap enough to call for each execution.
std::optional<GraphId> find_graph(std::string_view name);
GraphId require_graph(std::string_view name);

// Makes the graph unless it exists. Of racing callers one makes it and the others wait for that.
GraphId find_or_create_graph(std::string_view name);

class OpenGraph : public Store {
 public:
  // Locks the tables, and checks the current user's rights, row-level security and whether the
  // transaction may write. A graph opened with Access{} suffices for planning.
  //
  // Reads use `snapshot`, of which the graph keeps its own reference or copy. What the graph holds
  // belongs to the current resource owner, whichever is current in later calls.
  //
  // With `commits`, run_batch() commits. That needs a non-atomic SPI connection made by the caller
  // (SPI_connect_ext(SPI_OPT_NONATOMIC)). As after SPI_commit(), the caller's pushed snapshots and
  // transaction memory are then gone; the graph reopens itself on a new snapshot.
  static std::unique_ptr<OpenGraph> open(const GraphId& graph, const Access& access,
                                         Snapshot snapshot, bool commits = false);

  // Releases the tables and the snapshot; the locks last until the transaction ends. Call it on
  // every path that does not end in an error, after destroying the cursors. A second call does
  // nothing.
  //
  // The destructors of the graph and of its cursors free private memory only. They are safe while
  // an exception unwinds and after the transaction has aborted, which releases the rest.
  virtual void close() = 0;
};

}  // namespace tendril::access
