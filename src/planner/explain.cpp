#include "planner/explain.h"

#include <algorithm>

#include "planner/expression_text.h"
#include "planner/parts.h"
#include "value/interrupts.h"

namespace tendril::plan {
namespace {

template <class Items, class F>
std::string joined(const Items& items, std::string_view separator, F text) {
  constexpr size_t longest = 400;
  std::string result;
  for (const auto& item : items) {
    if (!result.empty()) result += separator;
    if (result.size() > longest) return result + "...";
    result += text(item);
  }
  return result;
}

std::string joined(const std::vector<std::string>& names, std::string_view separator) {
  return joined(names, separator, [](const std::string& name) { return name; });
}

// Fills in the name and the details of one step.
class Namer {
 public:
  Namer(const Plan& plan, Description& out) : plan_(plan), out_(out) {}

  void operator()(const Argument& /*step*/) const { out_.name = "Argument"; }
  void operator()(const NodeScan& scan) const {
    out_.name = scan.label.empty() ? "Node Scan" : "Label Scan";
    detail("Node", node(scan.node, {scan.label}));
  }
  void operator()(const Seek& seek) const {
    using Via = Seek::Via;
    out_.name = seek.via == Via::Id      ? "Id Seek"
                : seek.via == Via::Hash  ? "Hash Seek"
                : seek.via == Via::Place ? "Point Index Seek"
                                         : "Index Seek";
    detail(seek.entity == EntityKind::Node ? "Node" : "Relationship", name(seek.slot));
    detail("Index", seek.index);
    if (seek.via == Via::Place) {
      if (seek.lower) detail("Box", text(seek.lower) + ", " + text(seek.upper));
      if (seek.polygon) detail("Polygon", text(seek.polygon));
      if (seek.near) detail("Nearest To", text(seek.near));
      if (seek.radius) detail("Radius", text(seek.radius));
      return;
    }
    std::vector<std::string> terms;
    for (const Seek::Key& key : seek.keys) {
      terms.push_back((seek.via == Via::Id ? "id" : key.name) + (key.is_list ? " IN " : " = ") +
                      text(key.value));
    }
    if (seek.lower) terms.push_back(seek.range_key + " >= " + text(seek.lower));
    if (seek.upper) terms.push_back(seek.range_key + " <= " + text(seek.upper));
    if (seek.prefix) terms.push_back(seek.range_key + " STARTS WITH " + text(seek.prefix));
    detail("Keys", joined(terms, " AND "));
    detail("Direction", seek.descending ? "Backward" : "");
  }
  void operator()(const Endpoints& step) const { join("Endpoints", step, {}); }
  void operator()(const Connect& step) const { join("Connect", step, {}); }
  void operator()(const Expand& step) const {
    join(step.yield == Expand::Yield::Count            ? "Count Expand"
         : step.yield == Expand::Yield::NewTargets     ? "Distinct Expand"
         : step.yield == Expand::Yield::CountedTargets ? "Grouping Expand"
                                                       : "Expand",
         step, step.labels);
  }
  void operator()(const LabelFilter& filter) const {
    out_.name = "Label Filter";
    detail("Node", node(filter.node, filter.labels));
  }
  void operator()(const Walk& walk) const {
    out_.name = walk.ends_only ? "Breadth-First Expand" : "Variable-Length Expand";
    std::string pattern = node(walk.from, {});
    std::vector<ExprPtr> conditions;
    for (const Segment& segment : walk.segments) {
      pattern +=
          joined(segment.moves, "()", [&](const Segment::Move& move) { return edge(move.edge); });
      const auto& [min, max] = segment.repetition;
      if (segment.path != no_slot) {
        pattern += "{" + std::to_string(min) + "," + (max ? std::to_string(*max) : "") + "}";
      }
      pattern += node(segment.end, {});
      for (const Segment::Move& move : segment.moves) {
        conditions.insert(conditions.end(), move.conditions.begin(), move.conditions.end());
        conditions.insert(conditions.end(), move.wider_conditions.begin(),
                          move.wider_conditions.end());
      }
    }
    detail("Pattern", pattern);
    detail("Each Step", texts(conditions, " AND "));
  }
  void operator()(const Shortest& search) const {
    (*this)(search.walk);
    out_.name = "Shortest Path";
    detail("Condition", texts(search.conditions, " AND "));
  }
  void operator()(const Screen& screen) const {
    out_.name = "Screen";
    detail("Properties", joined(screen.tests, ", ", [&](const Screen::Test& test) {
             return name(screen.node) + "." + test.key;
           }));
  }
  void operator()(const Fetch& fetch) const {
    out_.name = "Fetch";
    detail("Properties", names(fetch.slots));
  }
  void operator()(const Unwind& unwind) const {
    out_.name = "Unwind";
    detail("List", text(unwind.list) + " AS " + name(unwind.slot));
  }
  void operator()(const Project& project) const {
    out_.name = "Project";
    detail("Columns", assignments(project.items));
  }
  void operator()(const Filter& filter) const {
    out_.name = "Filter";
    detail("Condition", text(filter.condition));
  }
  void operator()(const Aggregate& aggregate) const {
    out_.name = "Aggregate";
    detail("Group Key", assignments(aggregate.keys));
    detail("Aggregates", assignments(aggregate.calls));
  }
  void operator()(const Distinct& distinct) const {
    out_.name = "Distinct";
    detail("Key", names(distinct.keys));
  }
  void operator()(const Sort& sort) const {
    out_.name = sort.limit ? "Top" : "Sort";
    detail("Sort Key", joined(sort.keys, ", ", [&](const Sort::Key& key) {
             return text(key.value) + (key.descending ? " DESC" : "");
           }));
  }
  void operator()(const Cutoff& cutoff) const {
    (*this)(cutoff.sort);
    out_.name = "Cutoff";
  }
  void operator()(const Page& page) const {
    out_.name = "Limit";
    detail("Skip", text(page.skip));
    detail("Count", text(page.limit));
  }
  void operator()(const Call& call) const {
    out_.name = "Procedure Call";
    detail("Procedure", call.procedure->name + "(" + texts(call.args, ", ") + ")");
    detail("Index", call.index);
  }
  void operator()(const Apply& apply) const {
    out_.name = apply.branches.size() > 1 ? "Union" : apply.optional ? "Optional" : "Apply";
    if (apply.keeps == Apply::Keeps::Matched) out_.name = "Semi Join";
    if (apply.keeps == Apply::Keeps::Unmatched) out_.name = "Anti Join";
  }
  void operator()(const Nearest& search) const {
    out_.name = "Vector Search";
    out_.events = {"Probes", "Guided Searches", "Exact Scans"};
    detail(search.kind == EntityKind::Node ? "Node" : "Relationship", name(search.entity));
    detail("Index", search.index);
    detail("Vector", text(search.vector));
    detail("While", texts(search.thresholds, " AND "));
  }
  void operator()(const Update& update) const {
    out_.name = "Update";
    detail("Actions", joined(update.actions, ", ", [](const Action& action) {
             return std::visit(Overloads{[](const bound::Create& /*what*/) { return "Create"; },
                                         [](const bound::Set& /*what*/) { return "Set"; },
                                         [](const bound::Delete& /*what*/) { return "Delete"; },
                                         [](const Merge& /*what*/) { return "Merge"; },
                                         [](const Subquery& /*what*/) { return "Subquery"; }},
                               action.what);
           }));
  }

 private:
  void detail(const char* label, std::string value) const {
    if (!value.empty()) out_.details.emplace_back(label, std::move(value));
  }
  std::string name(Slot slot) const { return name_of(slot, plan_); }
  std::string names(const Slots& slots) const {
    return joined(slots, ", ", [&](Slot slot) { return name(slot); });
  }
  std::string text(const ExprPtr& expr) const { return expr ? text_of(*expr, plan_) : ""; }
  std::string texts(const std::vector<ExprPtr>& exprs, std::string_view separator) const {
    return joined(exprs, separator, [&](const ExprPtr& expr) { return text(expr); });
  }
  std::string assignments(const std::vector<Assignment>& items) const {
    return joined(items, ", ", [&](const Assignment& item) {
      const std::string value = text(item.value);
      return value == name(item.slot) ? value : value + " AS " + name(item.slot);
    });
  }
  std::string node(Slot slot, const std::vector<std::string>& labels) const {
    const std::string all = joined(labels, ":");
    return "(" + name(slot) + (all.empty() ? "" : ":") + all + ")";
  }
  std::string edge(const Edge& edge) const {
    return (edge.direction == Direction::In ? "<-[" : "-[") +
           plan_.variable(edge.relationship).name + (edge.types.empty() ? "" : ":") +
           joined(edge.types, "|") + (edge.direction == Direction::Out ? "]->" : "]-");
  }
  void join(const char* kind, const Join& step, const std::vector<std::string>& labels) const {
    out_.name = kind;
    detail("Pattern", node(step.from, {}) + edge(step.edge) + node(step.to, labels));
  }

  const Plan& plan_;
  Description& out_;
};

std::vector<const Pipeline*> nested_pipelines(const Step& step, const Plan& plan) {
  std::vector<const Pipeline*> pipelines;
  // The visitor is shared with the passes that change a plan; this one does not.
  for_each_pipeline(const_cast<Operation&>(step.operation),
                    [&](const Pipeline& inner) { pipelines.push_back(&inner); });
  for (const size_t index : step.subqueries) pipelines.push_back(&plan.subqueries[index]);
  return pipelines;
}

Description describe(const Pipeline& pipeline, const Plan& plan) {
  check_depth();
  Description tree{};
  for (const Step& step : pipeline.steps) {
    Description node{step.id, {}, {}, step.rows, step.cost, {}};
    std::visit(Namer(plan, node), step.operation);
    // An argument that passes nothing in says nothing.
    const bool is_second = &step == pipeline.steps.data() + 1;
    if (!tree.name.empty() && !(is_second && pipeline.steps[0].kept.empty())) {
      node.children.push_back(std::move(tree));
    }
    for (const Pipeline* inner : nested_pipelines(step, plan)) {
      node.children.push_back(describe(*inner, plan));
    }
    for (const Description& child : node.children) node.cost += child.cost;
    tree = std::move(node);
  }
  return tree;
}

}  // namespace

Description describe(const Plan& plan) { return describe(plan.root, plan); }

}  // namespace tendril::plan
