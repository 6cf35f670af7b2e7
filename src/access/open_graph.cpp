// The Store: ties the tables, the writer and the schema together, and runs batches.
#include "access/open_graph.h"

#include "value/faults.h"

#include "access/graph_history.h"
#include "access/graph_schema.h"
#include "access/graph_writer.h"
#include "access/graphs.h"
#include "access/rights.h"
#include "access/sql.h"

extern "C" {
#include <access/xact.h>
#include <executor/spi.h>
#include <tcop/pquery.h>
#include <utils/snapmgr.h>
}

namespace tendril::access {
namespace {

const GraphId& admit(const GraphId& graph, const Access& access) {
  require_rights(graph, access);
  if (access.changes_schema) lock_definitions(graph);
  return graph;
}

bool changes_rows(const Access& access) {
  return access.inserts || access.updates || access.deletes;
}

// The message of the exception in flight, or nothing if a batch must not recover from it.
std::optional<std::string> recoverable_message() {
  try {
    throw;
  } catch (const pg::ServerError& error) {
    if (ERRCODE_TO_CATEGORY(error.data()->sqlerrcode) == ERRCODE_OPERATOR_INTERVENTION) return {};
    return error.what();
  } catch (const Error& error) {
    return error.what();
  } catch (...) {
    return std::nullopt;
  }
}

class Subtransaction {
 public:
  Subtransaction() {
    pg::call([] { BeginInternalSubTransaction(nullptr); });
    MemoryContextSwitchTo(memory_);
  }
  void commit() { end(ReleaseCurrentSubTransaction); }
  void roll_back() { end(RollbackAndReleaseCurrentSubTransaction); }

 private:
  void end(void (*how)()) {
    pg::call([&] { how(); });
    MemoryContextSwitchTo(memory_);
    CurrentResourceOwner = owner_;
  }

  MemoryContext memory_ = CurrentMemoryContext;
  ResourceOwner owner_ = CurrentResourceOwner;
};

class TableStore final : public OpenGraph {
 public:
  TableStore(const GraphId& graph, const Access& access, Snapshot snapshot, bool commits)
      : access_(access),
        commits_(commits),
        tables_(admit(graph, access), changes_rows(access), snapshot),
        writer_(tables_),
        schema_(tables_, [this](const std::string& sql) { run_ddl(sql); }),
        history_(tables_, writer_) {
    refuse_row_security(tables_);
  }

  Reader& reader() override { return tables_.reader(); }
  Schema& schema() override { return schema_; }
  History* history() override { return history_.is_kept() ? &history_ : nullptr; }
  Writer& writer() override {
    if (!access_.writes()) throw Error(faults::internal, "the graph was not opened for writing");
    return writer_;
  }

  void close() override {
    if (!tables_.is_open()) return;
    writer_.finish();
    schema_.close();
    tables_.close();
  }

  std::optional<std::string> run_batch(const std::function<void()>& work, bool recover) override {
    std::optional<std::string> failure;
    if (recover) {
      failure = run_in_subtransaction(work);
    } else {
      work();
      writer_.finish();
    }
    if (commits_) commit();
    return failure;
  }

 private:
  // PostgreSQL refuses to alter a table that is open.
  void run_ddl(const std::string& sql) {
    if (!access_.changes_schema) throw Error(faults::internal, "the graph was not opened for DDL");
    const HeldSnapshot snapshot(tables_.snapshot());
    const Oid owner = owner_of(tables_.graph().nodes);
    close();
    run_sql(sql, owner);
    tables_.open(snapshot.get());
  }

  // All that the batch holds belongs to the subtransaction, so that its abort leaves nothing.
  std::optional<std::string> run_in_subtransaction(const std::function<void()>& work) {
    const OwnerScope scope(tables_.owner());
    const HeldSnapshot snapshot(tables_.snapshot());
    close();
    std::optional<std::string> failure;
    Subtransaction batch;
    try {
      tables_.open(snapshot.get());
      work();
      close();
    } catch (...) {
      failure = recoverable_message();
      // Whoever catches the error expects to be at the level where it began.
      batch.roll_back();
      if (!failure) throw;
      writer_.abandon();
      schema_.abandon();
    }
    if (!failure) batch.commit();
    tables_.open(snapshot.get());
    // The batch may have moved on to a newer snapshot, and handed out what only that one sees.
    if (changes_rows(access_)) tables_.refresh_snapshot();
    return failure;
  }

  void commit() {
    close();
    Snapshot snapshot = pg::call([] {
      SPI_commit();
      EnsurePortalSnapshotExists();
      return GetTransactionSnapshot();
    });
    admit(tables_.graph(), access_);
    tables_.open(snapshot);
    refuse_row_security(tables_);
  }

  Access access_;
  bool commits_;
  Tables tables_;
  GraphWriter writer_;
  GraphSchema schema_;
  GraphHistory history_;
};

}  // namespace

std::unique_ptr<OpenGraph> OpenGraph::open(const GraphId& graph, const Access& access,
                                           Snapshot snapshot, bool commits) {
  return std::make_unique<TableStore>(graph, access, snapshot, commits);
}

}  // namespace tendril::access
