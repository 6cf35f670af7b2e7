#include "algorithms/causes.h"

#include <algorithm>
#include <cmath>

#include "value/faults.h"
#include "value/interrupts.h"
#include "value/moment.h"
#include "value/temporal_text.h"

namespace tendril::algorithms {
namespace {

class CauseSearch {
 public:
  CauseSearch(Subgraph& subgraph, const CauseOptions& options)
      : subgraph_(subgraph), neighbourhood_(subgraph), options_(options) {}

  Array<Cause> run(NodeId effect) {
    chains_[effect] = {0, 1, Value::path({Value::node(effect)})};
    Array<NodeId> frontier{effect};
    for (int64_t depth = 1; depth <= options_.max_depth && !frontier.empty(); ++depth) {
      const ptrdiff_t before = std::ssize(found_);
      for (size_t done = 0; done < frontier.size(); done += frontier_batch) {
        step_back({frontier.data() + done, std::min(frontier_batch, frontier.size() - done)});
      }
      std::sort(found_.begin() + before, found_.end(), [](const Cause& a, const Cause& b) {
        return std::pair(b.weight, a.hop.id) < std::pair(a.weight, b.hop.id);
      });
      frontier = std::exchange(next_, {});
    }
    return std::move(found_);
  }

 private:
  // Of the shortest paths from a node to the effect, the one with the greatest product of weights.
  struct Chain {
    int64_t depth;
    double strength;
    Value path;
  };

  void step_back(std::span<const NodeId> effects) {
    const std::span<const Hop> hops = neighbourhood_.hops_of(effects);
    weights_.clear();
    subgraph_.read_weights(hops, weights_);
    const bool is_timed = options_.from || options_.to || options_.half_life;
    const std::span<const Value> times =
        is_timed ? subgraph_.read_property(hops, options_.time_key) : std::span<const Value>();
    for (size_t i = 0; i < hops.size(); ++i) {
      check_interrupts();
      const std::optional<double> share = is_timed ? share_left(hops[i], times[i]) : 1;
      if (!share || weights_[i] * *share < options_.min_weight) continue;
      add(hops[i], weights_[i] * *share, chains_[effects[hops[i].origin]]);
    }
  }

  // What age leaves of a weight, or nothing if the relationship is not within the window.
  std::optional<double> share_left(const Hop& hop, const Value& property) const {
    if (property.is_null()) return options_.from || options_.to ? std::nullopt : std::optional(1.0);
    const std::optional<double> time = epoch_millis(property);
    if (!time) {
      throw Error(faults::argument_type, "time " + in_quotes(options_.time_key) +
                                             " of relationship " +
                                             std::to_string(static_cast<int64_t>(hop.id)) +
                                             " must be a date, a datetime or a finite number");
    }
    if (*time < options_.from.value_or(*time) || *time > options_.to.value_or(*time)) return {};
    if (!options_.half_life) return 1;
    return std::exp2(-std::max(0.0, options_.at - *time) / *options_.half_life);
  }

  void add(const Hop& hop, double weight, const Chain& rest) {
    ValueList elements{Value::node(hop.neighbour), Value::relationship(hop.id, hop.type)};
    elements.insert(elements.end(), rest.path.as_path().begin(), rest.path.as_path().end());
    const Chain chain{rest.depth + 1, rest.strength * weight, Value::path(std::move(elements))};
    found_.push_back({hop, chain.depth, weight, chain.path});
    const auto [known, is_new] = chains_.try_emplace(hop.neighbour, chain);
    if (is_new) next_.push_back(hop.neighbour);
    if (known->second.depth == chain.depth && known->second.strength < chain.strength) {
      known->second = chain;
    }
  }

  Subgraph& subgraph_;
  Neighbourhood neighbourhood_;
  const CauseOptions& options_;
  NodeMap<Chain> chains_;
  Array<NodeId> next_;
  Array<Cause> found_;
  Array<double> weights_;
};

}  // namespace

Array<Cause> causes(Subgraph& subgraph, NodeId effect, const CauseOptions& options) {
  return subgraph.contains(effect) ? CauseSearch(subgraph, options).run(effect) : Array<Cause>();
}

std::optional<double> epoch_millis(const Value& time) {
  if (time.is_number() && std::isfinite(time.as_number())) return time.as_number();
  if (time.is(Type::String)) return epoch_millis(parse_temporal(Type::DateTime, time.as_string()));
  if (!has_date(time.type())) return std::nullopt;
  // In two parts, so that whole milliseconds stay exact.
  constexpr int64_t nanos_per_milli = 1'000'000;
  const __int128_t nanos = Moment::of(time).utc_nanos();
  const __int128_t whole = nanos / nanos_per_milli;
  return static_cast<double>(whole) +
         static_cast<double>(nanos % nanos_per_milli) / nanos_per_milli;
}

}  // namespace tendril::algorithms
