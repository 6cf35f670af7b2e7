#include "planner/limit_rankings.h"

#include <algorithm>

#include "procedures/text_procedures.h"

namespace tendril::plan {
namespace {

// Whether it may be computed a second time, and early.
bool is_plain_count(const ExprPtr& count) {
  const auto varies = [](const bound::Expr& part) {
    return part.query || part.op == bound::Op::Variable;
  };
  return !bound::is_volatile(*count) && !bound::any_part(*count, varies);
}

// Null unless the steps keep the rows with the best scores, and drop no other first.
const Page* page_of_best(std::span<const Step> steps, Slot score) {
  Slots scores{score};
  const auto is_score = [&](const bound::Expr& expr) {
    return expr.op == bound::Op::Variable &&
           std::find(scores.begin(), scores.end(), expr.slot) != scores.end();
  };
  for (const Step& step : steps) {
    if (const auto* project = std::get_if<Project>(&step.operation)) {
      for (const Assignment& item : project->items) {
        if (is_score(*item.value)) scores.push_back(item.slot);
      }
    } else if (const auto* sort = std::get_if<Sort>(&step.operation)) {
      if (!is_score(*sort->keys[0].value) || !sort->keys[0].descending) return nullptr;
    } else {
      return std::get_if<Page>(&step.operation);
    }
  }
  return nullptr;
}

}  // namespace

void limit_rankings(Pipeline& pipeline) {
  for (auto step = pipeline.steps.begin(); step != pipeline.steps.end(); ++step) {
    auto* call = std::get_if<Call>(&step->operation);
    if (call == nullptr || call->outputs.empty()) continue;
    const Page* page = page_of_best({step + 1, pipeline.steps.end()}, call->outputs.back());
    if (page == nullptr || !page->limit || !is_plain_count(page->limit) ||
        (page->skip && !is_plain_count(page->skip))) {
      continue;
    }
    if (ProcedurePtr limited = with_row_limit(*call->procedure, page->skip != nullptr)) {
      call->procedure = std::move(limited);
      call->args.push_back(page->limit);
      if (page->skip) call->args.push_back(page->skip);
    }
  }
}

}  // namespace tendril::plan
