// Recognizes scores that rise with the similarity of an entity's vector to another one.
#pragma once

#include <optional>

#include "planner/plan.h"

namespace tendril::plan {

// A call of vector.similarity.* on `entity.key` and `vector`, in either order.
struct Similarity {
  ExprPtr call;
  Slot entity;
  std::string key;
  ExprPtr vector;
  bool is_cosine;
};

// `steps` define the columns that expressions name.
class Scores {
 public:
  explicit Scores(const std::vector<Step>& steps) : steps_(steps) {}

  // Each reading of the similarity by which the step keeps the best rows: that of its only sort
  // key, or of the thresholds in its condition.
  std::vector<Similarity> sought_by(const Step& step) const;

  bool is_top_by(const Step& step, const Similarity& similarity) const;
  // The parts of the step's condition that fail when the similarity is too low, with `score` in
  // the place of the call.
  std::vector<ExprPtr> thresholds(const Step& step, const Similarity& similarity,
                                  const ExprPtr& score) const;

 private:
  // A score, with the columns in it replaced by their definitions, and the call within it.
  struct Rising {
    ExprPtr whole;
    ExprPtr call;
  };

  std::optional<Rising> rising(const ExprPtr& expr) const;
  std::optional<Rising> rising_in(const ExprPtr& expr, size_t operand) const;
  std::optional<Rising> sort_key(const Step& step) const;
  std::vector<Rising> lower_bounds(const Step& step) const;

  const std::vector<Step>& steps_;
};

}  // namespace tendril::plan
