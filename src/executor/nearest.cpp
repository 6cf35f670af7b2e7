// Yields the candidates whose vectors are nearest, best first, until the sort has enough rows.
//
// The estimates of a plan are too rough to choose the way, so it is chosen from what turns up:
// 1. If many candidates come in, it probes: takes the nearest of the whole index, and tests them.
//    That spares finding the other candidates, but fails if the filter is rare near the vector.
// 2. Otherwise it finds all candidates. If they are few it yields them all, for an exact scan.
// 3. Else the index is searched among them.
#include <algorithm>

#include "executor/evaluate.h"
#include "executor/runner.h"
#include "graph/id_map.h"
#include "graph/vector_costs.h"
#include "procedures/search_arguments.h"
#include "value/interrupts.h"

namespace tendril::executor {
namespace {

// An exact scan of this many costs several times what a failed probe does.
constexpr size_t candidates_before_probing = 512;
// Searches for this many take hardly longer than for one.
constexpr size_t least_probes = 32;
// What probes may cost, as a share of the other way. Those that fail are wasted, so the stake falls
// if none has passed so far. It rises once some have, because the depth is then no mere guess.
constexpr double first_stake = 0.3;
constexpr double losing_stake = 0.15;
constexpr double winning_stake = 0.9;
constexpr size_t first_unlimited_round = 64;
// The chosen rows have their vectors read in any case, so a search must spare many times as many.
constexpr size_t least_candidates_per_row = 8;
// The index computes scores with more digits than the functions return.
constexpr double score_rounding = 1e-6;

class Nearest final : public Operator {
 public:
  Nearest(const plan::Nearest& search, const Wiring& wiring)
      : Operator(wiring),
        search_(search),
        candidates_(search.candidates, context_),
        held_(step_.held),
        rows_(step_.defined) {
    if (search.probe) probe_.emplace(*search.probe, context_);
  }

  void release() override {
    candidates_.release();
    if (probe_) probe_->release();
    nearest_.reset();
  }

 private:
  using Way = plan::Nearest::Way;

  void reset() override {
    input_count_ = next_input_ = 0;
    is_open_ = false;
  }

  size_t produce() override {
    for (;; check_interrupts()) {
      if (!is_open_ && !open()) return 0;
      if (missing() == 0 && way_ != Way::Exact) {
        is_open_ = false;
      } else if (next_chosen_ < chosen_.size()) {
        return yield();
      } else {
        is_open_ = !is_exhausted_;
        if (is_open_) choose();
      }
    }
  }

  bool open() {
    if (next_input_ == input_count_) {
      next_input_ = 0;
      input_count_ = pull();
      if (input_count_ == 0) return false;
      held_.swap(frame_);
    }
    input_ = next_input_++;
    load_input();
    const std::optional<size_t> limit = row_count(search_.limit, "LIMIT", context_);
    wanted_ = limit ? *limit + row_count(search_.skip, "SKIP", context_).value_or(0) : SIZE_MAX;
    arrived_before_ = context_.counters[search_.gauge].rows;
    if (probe_) source_rows_before_ = source_rows();
    read_vector();
    candidates_.start_for_row();
    rows_.clear();
    taken_.clear();
    chosen_.clear();
    next_chosen_ = taken_count_ = 0;
    way_.reset();
    nearest_.reset();
    is_exhausted_ = has_all_candidates_ = false;
    return is_open_ = true;
  }

  void load_input() { held_.load(frame_, step_.used, input_); }

  // Leaves it empty if it has no similarity to anything: the exact scan then says what that means.
  void read_vector() {
    const Value vector = evaluate(*search_.vector, context_, 0);
    vector_.clear();
    if (vector.is(Type::List)) vector_ = procedures::to_floats(vector);
    if (search_.is_cosine &&
        std::all_of(vector_.begin(), vector_.end(), [](float x) { return x == 0; })) {
      vector_.clear();
    }
  }

  // The steps up to the sort may drop rows or add some. They have passed on all that they were
  // given by the time they ask for more.
  size_t arrived() const {
    return search_.limit ? context_.counters[search_.gauge].rows - arrived_before_ : 0;
  }
  size_t missing() const { return wanted_ - std::min(wanted_, arrived()); }

  size_t yield() {
    const size_t enough = way_ == Way::Exact ? batch_size : std::max(missing(), next_chosen_ / 4);
    const size_t count = std::min({enough, batch_size, chosen_.size() - next_chosen_});
    rows_.gather(frame_, step_.defined, {chosen_.data() + next_chosen_, count});
    next_chosen_ += count;
    origins_.assign(count, input_);
    held_.gather(frame_, step_.kept, origins_);
    return count;
  }

  Schema& schema() { return context_.graph().store().schema(); }
  const Column& entities() { return rows_.column(search_.entity); }
  bool is_unfiltered() const { return probe_ && search_.probe->steps.size() == 1; }

  void choose() {
    chosen_.clear();
    next_chosen_ = 0;
    if (should_probe()) return probe();
    gather(SIZE_MAX);
    if (way_ == Way::Probe) {
      // What the probes lost to the filter says nothing about the candidates.
      wanted_ = missing();
      arrived_before_ = context_.counters[search_.gauge].rows;
      taken_count_ = 0;
    }
    search_candidates();
  }

  bool should_probe() {
    if (!probe_ || vector_.empty() || has_all_candidates_) return false;
    if (is_unfiltered()) {
      return taken_count_ + probe_round() <= search_.indexed / least_candidates_per_row;
    }
    const size_t depth = taken_count_ + std::max(probe_round(), arrived() > 0 ? likely_lack() : 0);
    const double later_stake = arrived() == 0 ? losing_stake : winning_stake;
    const double stake = taken_count_ == 0 ? first_stake : later_stake;
    if (depth > search_.indexed || static_cast<double>(depth) > stake * equal_probes())
      return false;
    gather(candidates_before_probing);
    return !has_all_candidates_ && (taken_count_ > 0 || are_probes_promising());
  }

  // By the share of the nodes that the filter has let pass so far.
  bool are_probes_promising() {
    const uint64_t tested = source_rows() - source_rows_before_;
    return !search_.limit ||
           static_cast<double>(missing()) * static_cast<double>(tested) <=
               first_stake * equal_probes() * static_cast<double>(entities().size());
  }
  // How many probes cost what finding all candidates, and searching among them, is likely to.
  double equal_probes() const {
    const VectorCosts costs(search_.likely_candidates, search_.indexed, vector_.size());
    return (search_.candidates_time + std::min(costs.look_up(), costs.sweep())) / costs.probe();
  }
  uint64_t source_rows() const { return context_.counters[search_.candidates.steps[1].id].rows; }

  void gather(size_t enough) {
    while (!has_all_candidates_ && entities().size() < enough) {
      const size_t count = candidates_.next();
      rows_.append(frame_, count);
      has_all_candidates_ = count == 0;
    }
  }

  // How many more entities it will take, at the rate at which those so far have given rows.
  size_t likely_lack() const {
    constexpr double most = 1e12;
    const double rate =
        (static_cast<double>(arrived()) + 0.5) / (static_cast<double>(taken_count_) + 0.5);
    return static_cast<size_t>(std::min(static_cast<double>(missing()) / rate, most));
  }
  // Each guided search starts anew, so it should not fall short.
  size_t round() const {
    if (!search_.limit) return std::max(first_unlimited_round, 8 * taken_count_);
    if (taken_count_ == 0) return likely_lack();
    return std::max(likely_lack() * 3 / 2, 2 * taken_count_);
  }
  // Probes go on with one search, so small rounds waste nothing.
  size_t probe_round() const {
    if (!search_.limit) return std::max(first_unlimited_round, taken_count_);
    if (taken_count_ > 0) return std::max(least_probes / 2, std::min(likely_lack(), taken_count_));
    return is_unfiltered() ? likely_lack() : std::max(least_probes, 2 * likely_lack());
  }

  void take_way(Way way) {
    way_ = way;
    ++context_.counters[step_.id].events[static_cast<size_t>(way)];
  }

  // Those that are new and may meet the thresholds, from an answer to a request for k.
  Array<int64_t> take(const Array<ScoredEntity>& found, size_t k) {
    is_exhausted_ = found.size() < k;
    load_input();
    Array<int64_t> ids;
    for (const auto [id, score] : found) {
      frame_.set(search_.score, 0, Value::floating(score + score_rounding));
      if (!all_hold(search_.thresholds, context_, 0)) {
        is_exhausted_ = true;
        break;
      }
      if (taken_.insert(id)) ids.push_back(id);
    }
    taken_count_ += ids.size();
    return ids;
  }

  void probe() {
    take_way(Way::Probe);
    if (!nearest_) nearest_ = schema().open_nearest(search_.index, vector_);
    const size_t k = probe_round();
    Array<ScoredEntity> found(k);
    found.resize(nearest_->next(found));
    const Array<int64_t> ids = take(found, k);
    for (size_t start = 0; start < ids.size(); start += batch_size) {
      const size_t count = std::min(batch_size, ids.size() - start);
      origins_.assign(count, input_);
      held_.gather(frame_, step_.used, origins_);
      Value* nodes = frame_.reserve(search_.entity, count);
      for (size_t i = 0; i < count; ++i) nodes[i] = Value::node(NodeId{ids[start + i]});
      probe_->start(count).append(frame_, count);
      while (const size_t passed = probe_->next()) {
        for (size_t i = 0; i < passed; ++i) chosen_.push_back(entities().size() + i);
        rows_.append(frame_, passed);
      }
    }
  }

  void search_candidates() {
    const Column& all = entities();
    Array<int64_t> ids;
    ids.reserve(all.size());
    chosen_.reserve(all.size());
    for (uint32_t row = 0; row < all.size(); ++row) {
      check_interrupts();
      const int64_t id = all[row].entity_id();
      if (taken_.contains(id)) continue;
      ids.push_back(id);
      chosen_.push_back(row);
    }
    const size_t k = round();
    if (vector_.empty() || ids.size() / least_candidates_per_row <= k ||
        VectorCosts(ids.size(), search_.indexed, vector_.size()).favour_exact_scan()) {
      is_exhausted_ = true;
      return take_way(Way::Exact);
    }
    take_way(Way::Guided);
    keep_in_order(take(schema().nearest(search_.index, vector_, k, ids), k));
  }

  // Narrows the chosen rows to those of the entities.
  void keep_in_order(const Array<int64_t>& best) {
    IdMap<size_t> ranks;
    for (size_t rank = 0; rank < best.size(); ++rank) ranks.insert(best[rank], rank);
    const Column& all = entities();
    const auto rank_of = [&](uint32_t row) {
      check_interrupts();
      return ranks.find(all[row].entity_id());
    };
    std::erase_if(chosen_, [&](uint32_t row) { return rank_of(row) == nullptr; });
    std::stable_sort(chosen_.begin(), chosen_.end(),
                     [&](uint32_t a, uint32_t b) { return *rank_of(a) < *rank_of(b); });
  }

  const plan::Nearest& search_;
  Runner candidates_;
  std::optional<Runner> probe_;
  Rows held_;
  RowNumbers origins_;
  size_t input_count_ = 0;
  uint32_t next_input_ = 0;
  bool is_open_ = false;

  // Of the current input row.
  uint32_t input_ = 0;
  Array<float> vector_;
  size_t wanted_ = 0;
  uint64_t arrived_before_ = 0;
  uint64_t source_rows_before_ = 0;
  std::optional<Way> way_;
  Rows rows_;  // the candidates so far, and the rows that probes gave
  bool has_all_candidates_ = false;
  std::unique_ptr<Cursor<ScoredEntity>> nearest_;  // of the probes
  IdSet taken_;                                    // the entities that searches have returned
  size_t taken_count_ = 0;
  bool is_exhausted_ = false;
  RowNumbers chosen_;
  size_t next_chosen_ = 0;
};

}  // namespace

OperatorPtr make_operator(const plan::Nearest& search, const Wiring& wiring) {
  return std::make_unique<Nearest>(search, wiring);
}

}  // namespace tendril::executor
