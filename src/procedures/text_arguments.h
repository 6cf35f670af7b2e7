// What the procedures that search by text have in common. All throw Error.
#pragma once

#include <initializer_list>

#include "graph/text_query.h"
#include "procedures/procedure.h"

namespace tendril::procedures {

// A map of options, or null. An option that is null is absent.
class SearchOptions {
 public:
  SearchOptions(const Value& map, std::initializer_list<std::string_view> known);

  // Null if it is absent.
  const Value* find(std::string_view name, TypeSet type) const;
  // Empty if it is absent.
  std::string_view text(std::string_view name) const;
  // Neither may be negative.
  size_t count(std::string_view name, size_t otherwise) const;
  double number(std::string_view name, double otherwise) const;

 private:
  MapView entries_;
};

// The full-text indexes that hold the nodes with the label.
std::vector<const IndexDefinition*> text_indexes_on(Schema& schema, std::string_view label);

// For TextQuery::accepts: whether a node of the index has the label. Empty if all have.
std::function<bool(int64_t)> label_test(const IndexDefinition& index, std::string_view label,
                                        Reader& reader);

}  // namespace tendril::procedures
