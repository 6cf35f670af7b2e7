// Finds built-in procedures by name.
#include <algorithm>

#include "procedures/families.h"

namespace tendril {
namespace {

std::vector<ProcedurePtr> collect() {
  std::vector<ProcedurePtr> all;
  const auto add = [&](procedures::Family family) {
    for (Procedure& procedure : family) {
      all.push_back(std::make_shared<const Procedure>(std::move(procedure)));
    }
  };
  add(procedures::algorithm_procedures());
  add(procedures::apoc_meta_procedures());
  add(procedures::apoc_path_procedures());
  add(procedures::apoc_write_procedures());
  add(procedures::history_procedures());
  add(procedures::signal_procedures());
  add(procedures::survey_procedures());
  add(procedures::index_procedures());
  add(procedures::vector_procedures());
  add(procedures::text_procedures());
  add(procedures::hybrid_procedures());
  std::sort(all.begin(), all.end(), [](const auto& a, const auto& b) { return a->name < b->name; });
  return all;
}

}  // namespace

std::span<const ProcedurePtr> all_procedures() {
  static const std::vector<ProcedurePtr> all = collect();
  return all;
}

ProcedurePtr find_procedure(std::string_view name) {
  const auto all = all_procedures();
  const auto found =
      std::partition_point(all.begin(), all.end(),
                           [&](const ProcedurePtr& procedure) { return procedure->name < name; });
  return found != all.end() && (*found)->name == name ? *found : nullptr;
}

}  // namespace tendril
