// PostgreSQL computes a sort key as a hidden column even where an index gives the order. For a long
// vector that means fetching it from TOAST and decompressing it, for a number that nothing reads.
#include "hnsw/spare_distances.h"

#include "pg/postgres.h"

extern "C" {
#include <commands/defrem.h>
#include <nodes/makefuncs.h>
#include <nodes/nodeFuncs.h>
#include <nodes/pathnodes.h>
#include <optimizer/optimizer.h>
#include <optimizer/pathnode.h>
#include <optimizer/planner.h>
#include <optimizer/tlist.h>
}

namespace tendril::hnsw {
namespace {

create_upper_paths_hook_type previous_upper_paths_hook = nullptr;

// The projection, if the limit reads straight from a scan of one of our indexes.
ProjectionPath* projection_of_search(const LimitPath& limit) {
  if (limit.limitOption == LIMIT_OPTION_WITH_TIES || !IsA(limit.subpath, ProjectionPath)) {
    return nullptr;
  }
  auto* const projection = castNode(ProjectionPath, limit.subpath);
  if (!IsA(projection->subpath, IndexPath)) {
    return nullptr;
  }
  const auto* const scan = castNode(IndexPath, projection->subpath);
  const bool is_search = scan->indexorderbys != NIL &&
                         scan->indexinfo->relam == get_index_am_oid("tendril_hnsw", true);
  return is_search ? projection : nullptr;
}

void spare_distance(PlannerInfo* root, LimitPath& limit) {
  const ProjectionPath* const projection = projection_of_search(limit);
  if (projection == nullptr || list_length(root->parse->sortClause) != 1) {
    return;
  }
  const TargetEntry* const key = get_sortgroupclause_tle(
      linitial_node(SortGroupClause, root->parse->sortClause), root->processed_tlist);
  if (!key->resjunk) {
    return;
  }
  // Other paths may share the projection, so it is replaced and not changed.
  PathTarget* const target = copy_pathtarget(projection->path.pathtarget);
  for (int i = 0; i < list_length(target->exprs); ++i) {
    if (get_pathtarget_sortgroupref(target, i) == key->ressortgroupref) {
      void*& column = lfirst(list_nth_cell(target->exprs, i));
      column = makeNullConst(exprType(static_cast<Node*>(column)), -1, InvalidOid);
    }
  }
  limit.subpath =
      &create_projection_path(root, projection->path.parent, projection->subpath, target)->path;
}

void finish_paths(PlannerInfo* root, UpperRelationKind stage, RelOptInfo* input, RelOptInfo* output,
                  void* extra) {
  if (previous_upper_paths_hook != nullptr) {
    previous_upper_paths_hook(root, stage, input, output, extra);
  }
  for (int i = 0; stage == UPPERREL_FINAL && i < list_length(output->pathlist); ++i) {
    if (void* const path = list_nth(output->pathlist, i); IsA(path, LimitPath)) {
      spare_distance(root, *castNode(LimitPath, path));
    }
  }
}

}  // namespace

void spare_hidden_distances() {
  previous_upper_paths_hook = create_upper_paths_hook;
  create_upper_paths_hook = finish_paths;
}

}  // namespace tendril::hnsw
