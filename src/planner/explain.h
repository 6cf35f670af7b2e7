// A plan as a tree of named operators, for EXPLAIN.
#pragma once

#include <string>
#include <vector>

namespace tendril::plan {

struct Plan;

struct Description {
  using Details = std::vector<std::pair<std::string, std::string>>;

  size_t id;         // the step's
  std::string name;  // "Expand"
  Details details;   // "Pattern", "(a)-[:KNOWS]->(b)"
  double rows;
  double cost;  // in the units of cpu_tuple_cost, children included
  std::vector<Description> children;
  std::vector<std::string> events = {};  // what it counts while it runs
};

Description describe(const Plan& plan);

}  // namespace tendril::plan
