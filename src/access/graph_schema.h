// The Schema of an open graph.
#pragma once

#include <functional>

#include "access/index_scan.h"

namespace tendril::access {

class GraphSchema final : public Schema {
 public:
  // `run_ddl` runs SQL while nothing of the graph is open.
  GraphSchema(Tables& tables, std::function<void(const std::string&)> run_ddl)
      : tables_(tables), run_ddl_(std::move(run_ddl)) {}

  std::span<const IndexDefinition> indexes() override;
  std::span<const ConstraintDefinition> constraints() override;
  uint64_t version() override;

  void create_index(const IndexDefinition& index) override;
  void drop_index(std::string_view name) override;
  void create_constraint(const ConstraintDefinition& constraint) override;
  void drop_constraint(std::string_view name) override;

  std::unique_ptr<IndexCursor> open_index(std::string_view name) override;
  Array<ScoredEntity> nearest(std::string_view name, std::span<const float> query, size_t k,
                              std::optional<std::span<const int64_t>> among) override;
  std::unique_ptr<Cursor<ScoredEntity>> open_nearest(std::string_view name,
                                                     std::span<const float> query) override;
  Array<ScoredEntity> search_text(std::string_view name, const TextQuery& query) override;

  // Before the tables are closed, or after an abort has closed them. Cursors may seek again once
  // the tables are open.
  void close();
  void abandon();

 private:
  const DeclaredIndex& require_vector_index(std::string_view name);
  const DeclaredIndex& require_index(std::string_view name);
  std::string create_index_sql(const IndexDefinition& index, bool is_key);

  Tables& tables_;
  std::function<void(const std::string&)> run_ddl_;
  std::vector<std::shared_ptr<IndexScan>> scans_;  // one that no cursor shares is free
  std::vector<IndexDefinition> indexes_;           // if they differ from the catalog's
};

// Whether the index has every row that the snapshot sees.
bool is_usable(const DeclaredIndex& index, Snapshot snapshot);

}  // namespace tendril::access
