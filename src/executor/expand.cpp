// Following one relationship from each row's node.
#include "executor/expander.h"
#include "graph/id_map.h"

namespace tendril::executor {
namespace {

using Yield = plan::Expand::Yield;

class Expand final : public Expander {
 public:
  Expand(const plan::Expand& expand, const Wiring& wiring)
      : Expander(expand, wiring), held_(step_.held) {
    if (expand.yield == Yield::NewTargets) runs_.emplace(held_, step_.kept);
  }

 private:
  void reset() override {
    hops_.start({});
    if (runs_) runs_->restart();
  }

  size_t produce() override {
    while (true) {
      std::span<Hop> hops = hops_.next(capacity());
      if (hops.empty() && !take_input(held_)) return 0;
      for (const Slot slot : expand_.distinct_from) hops = keep_unused(hops, held_.column(slot));
      if (runs_) hops = keep_new(hops);
      hops = keep_labelled(hops);
      if (!hops.empty()) return write(hops);
    }
  }

  std::span<Hop> keep_new(std::span<Hop> hops) {
    uint32_t origin = UINT32_MAX;
    return keep_if(hops, [&](const Hop& hop, size_t /*i*/) {
      if (std::exchange(origin, hop.origin) != hop.origin && runs_->starts_run(rows_[origin])) {
        reached_.clear();
      }
      return reached_.insert(hop.neighbour);
    });
  }

  size_t write(std::span<const Hop> hops) {
    for (const Slot slot : step_.defined) {
      Value* values = frame_.reserve(slot, hops.size());
      if (slot == expand_.to) {
        for (const Hop& hop : hops) *values++ = Value::node(hop.neighbour);
      } else {
        for (const Hop& hop : hops) *values++ = Value::relationship(hop.id, hop.type);
      }
    }
    if (step_.kept.empty()) return hops.size();
    origins_.resize(hops.size());
    std::transform(hops.begin(), hops.end(), origins_.data(),
                   [rows = rows_.data()](const Hop& hop) { return rows[hop.origin]; });
    held_.gather(frame_, step_.kept, origins_);
    return hops.size();
  }

  Rows held_;
  RowNumbers origins_;
  std::optional<RunTracker> runs_;
  IdSet reached_;
};

}  // namespace

OperatorPtr make_operator(const plan::Expand& expand, const Wiring& wiring) {
  if (expand.yield == Yield::Count) return make_hop_counter(expand, wiring);
  if (expand.yield == Yield::CountedTargets) return make_target_counter(expand, wiring);
  return std::make_unique<Expand>(expand, wiring);
}

}  // namespace tendril::executor
