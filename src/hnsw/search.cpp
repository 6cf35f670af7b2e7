// Turns a walk over codes into rows in the order of their exact distances.
//
// A node passes from the walk to `unranked_`, under a lower bound on its distance; to `ranked_`,
// once its exact vector has been read; and out, when no node seen so far could be nearer.
#include <algorithm>
#include <cmath>
#include <limits>

#include "graph/vector_costs.h"

#include "hnsw/key.h"
#include "hnsw/options.h"
#include "hnsw/row_list.h"
#include "hnsw/walk.h"
#include "pg/versions.h"

extern "C" {
#include <access/xact.h>
#include <pgstat.h>
#include <storage/predicate.h>
#include <utils/snapmgr.h>
}

namespace tendril::hnsw {
namespace {

// The walk is kept this many times as wide as the number of nodes that have been asked for.
constexpr size_t width_per_node = 2;
constexpr size_t filtered_width_per_node = 3;
// Dead rows use up the width that was asked for, so it grows with their share, but only this far.
constexpr size_t most_widening = 4;

// Reading a node in page order costs a fraction of reaching it by a link. Once a walk has cost what
// a sweep would, we sweep.
constexpr size_t visit_cost = 3;

}  // namespace

class Search::State {
 public:
  State(Relation index, std::span<const float> query, const SearchOptions& options)
      : pages_(index),
        file_(pg::file_number(index)),
        query_(query.begin(), query.end()),
        options_(options) {
    check_key(index, pages_.meta(), query);
    const Metric metric = pages_.meta().metric;
    if (pages_.meta().dimensions == 0 || (metric == Metric::Cosine && is_zero(query))) {
      return;
    }
    code_ = pages_.codec().encode(query);
    const Target target{&**code_, Target::Key::LowerBound,
                        options.among ? &filter_.emplace(*options.among) : nullptr};
    walk_.emplace(pages_, target, 0);
    walk_->start_at(descend(pages_, target, 0));
    most_visits_ = visits_worth_making();
    if (metric == Metric::InnerProduct) {
      ranked_.push({0, SlotId::ZeroRows, true});
    }
  }

  std::optional<Match> next() {
    for (;;) {
      while (position_ < rows_.size()) {
        const ItemPointerData row = rows_[position_++];
        if (!filter_ || filter_->contains(row)) {
          ++rows_returned_;
          return Match{row, distance_};
        }
      }
      const std::optional<Candidate> node = next_node();
      if (!node) {
        return std::nullopt;
      }
      read_rows(pages_, node->id, rows_);
      position_ = 0;
      distance_ = node->key;
    }
  }

  bool resume(Relation index, size_t expected_rows) {
    pages_.reopen(index);
    options_.expected_rows = expected_rows;
    return pg::file_number(index) == file_;
  }

  void note_dead_row() { ++dead_rows_; }
  std::span<const ItemPointerData> rows_left_out() const { return left_out_; }
  RowDirectory& directory() const { return RowDirectory::of(pages_.relation()); }

 private:
  VectorCosts costs_for(size_t rows) const {
    return {rows, pages_.layout().node_capacity(), query_.size()};
  }

  // As many as cost what end_walk() would.
  size_t visits_worth_making() const {
    if (!filter_) {
      return pages_.layout().node_capacity() / visit_cost;
    }
    const VectorCosts costs = costs_for(options_.among->size());
    const double other_way =
        directory().covers_index() ? costs.look_up() : std::min(costs.sweep(), costs.exact_scan());
    return static_cast<size_t>(other_way / costs.visit());
  }

  // Finds all the wanted nodes that are left. A sweep also spares later searches their misses, so
  // it is made as soon as those have cost as much.
  void end_walk() {
    has_ended_walk_ = true;
    if (!filter_) {
      return walk_->sweep(nullptr);
    }
    RowDirectory& known = directory();
    left_out_ = walk_->look_up(*options_.among, known);
    if (!left_out_.empty() && costs_for(known.misses() + left_out_.size()).exact_scan() >
                                  costs_for(left_out_.size()).sweep()) {
      walk_->sweep(&known);
      known.clear_misses();
      left_out_.clear();
    }
  }

  size_t least_width() const {
    const size_t nodes = std::max(taken_ + 1, std::min<size_t>(options_.expected_rows, UINT32_MAX));
    return nodes * (filter_ ? filtered_width_per_node : width_per_node);
  }

  // The nodes that a filter rejects are explored too, and count towards tendril.ef_search.
  size_t width() const {
    const size_t live_rows = rows_returned_ - dead_rows_;
    size_t wanted =
        std::min(ef_search() * (rows_returned_ + 1) / (live_rows + 1), ef_search() * most_widening);
    if (filter_) {
      wanted = wanted * (walk_->wanted_visits() + 1) / (walk_->visits() + 1);
    }
    return std::max(wanted, least_width());
  }

  std::optional<Candidate> next_node() {
    while (walk_) {
      const std::optional<Candidate> node = nearest_left();
      if (!node) {
        break;
      }
      ++taken_;
      if (!options_.late_rows_last || node->key >= distance_) {
        return node;
      }
      late_.push(*node);
    }
    walk_.reset();
    return take(late_);
  }

  static std::optional<Candidate> take(MinHeap<Candidate>& heap) {
    if (heap.empty()) {
      return std::nullopt;
    }
    const Candidate top = heap.top();
    heap.pop();
    return top;
  }

  std::optional<Candidate> nearest_left() {
    // The first steps tell what share of the nodes the filter accepts.
    bool worth_walking = (!filter_ || taken_ > 0 || walk_->widen(least_width(), most_visits_)) &&
                         walk_->widen(width(), most_visits_);
    for (;; check_interrupts()) {
      // Links need not reach every node, so a walk that runs dry is completed by a sweep too.
      if (!has_ended_walk_ && (!worth_walking || walk_->exhausted())) {
        end_walk();
      }
      for (const Candidate& node : walk_->found()) {
        unranked_.push(node);
      }
      walk_->found().clear();

      if (!unranked_.empty() && unranked_.top().key <= best_ranked()) {
        rank(take(unranked_)->id);
      } else if (!walk_->exhausted() && walk_->next_key() <= best_ranked()) {
        // The codes are too coarse to tell these nodes apart, or the beam has been used up.
        walk_->step();
        worth_walking = walk_->visits() <= most_visits_;
      } else {
        return take(ranked_);
      }
    }
  }

  double best_ranked() const {
    return ranked_.empty() ? std::numeric_limits<double>::infinity() : ranked_.top().key;
  }

  void rank(SlotId id) {
    const double exact = distance(pages_.meta().metric, pages_.read_vector(id), query_);
    // A slot that was reused meanwhile may give anything, but then its rows are invisible to us.
    if (!std::isnan(exact)) {
      ranked_.push({exact, id, true});
    }
  }

  IndexPages pages_;
  Oid file_;
  std::vector<float> query_;
  SearchOptions options_;
  std::optional<RowBitmap> filter_;
  std::optional<OwnedCode> code_;
  std::optional<Walk> walk_;
  size_t most_visits_ = 0;
  bool has_ended_walk_ = false;
  Array<ItemPointerData> left_out_;
  MinHeap<Candidate> unranked_;
  MinHeap<Candidate> ranked_;
  MinHeap<Candidate> late_;
  size_t taken_ = 0;
  size_t rows_returned_ = 0;
  size_t dead_rows_ = 0;

  // Of the latest node.
  Array<ItemPointerData> rows_;
  size_t position_ = 0;
  double distance_ = -std::numeric_limits<double>::infinity();
};

Search::Search(Relation index, std::span<const float> query, const SearchOptions& options) {
  pg::call([index] {
    if (IsolationIsSerializable()) {
      PredicateLockRelation(index, GetTransactionSnapshot());
    }
    pgstat_count_index_scan(index);
  });
  state_ = std::make_unique<State>(index, query, options);
}

Search::~Search() = default;

std::optional<Match> Search::next() { return state_->next(); }

bool Search::resume(Relation index, size_t expected_rows) {
  return state_->resume(index, expected_rows);
}

void Search::note_dead_row() { state_->note_dead_row(); }

std::span<const ItemPointerData> Search::rows_left_out() const { return state_->rows_left_out(); }

void Search::note_vectors_read(size_t count) { state_->directory().add_misses(count); }

}  // namespace tendril::hnsw
