// A plan as a tree of named operators, for EXPLAIN.
#pragma once

#include <string>
#include <vector>

namespace tendril::plan {

struct Plan;

struct Description {
  size_t id;                                                 // the step's
  std::string name;                                          // "Expand"
  std::vector<std::pair<std::string, std::string>> details;  // "Pattern", "(a)-[:KNOWS]->(b)"
  double rows;
  double cost;  // in the units of cpu_tuple_cost, children included
  std::vector<Description> children;
};

Description describe(const Plan& plan);

}  // namespace tendril::plan
