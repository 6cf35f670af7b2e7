// Turns a walk over codes into rows in the order of their exact distances.
//
// A node passes from the walk to `unranked_`, under a lower bound on its distance; to `ranked_`,
// once its exact vector has been read; and out, when no node seen so far could be nearer.
#include <algorithm>
#include <cmath>
#include <limits>

#include "hnsw/key.h"
#include "hnsw/options.h"
#include "hnsw/row_list.h"
#include "hnsw/walk.h"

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
      : pages_(index), query_(query.begin(), query.end()), options_(options) {
    check_key(index, pages_.meta(), query);
    const Metric metric = pages_.meta().metric;
    if (pages_.meta().dimensions == 0 || (metric == Metric::Cosine && is_zero(query))) {
      return;
    }
    code_ = pages_.codec().encode(query);
    const Target target{&**code_, Target::Key::LowerBound, options.filter};
    walk_.emplace(pages_, target, 0);
    walk_->start_at(descend(pages_, target, 0));
    most_visits_ = options.most_visits != 0 ? options.most_visits
                                            : pages_.layout().node_capacity() / visit_cost;
    if (metric == Metric::InnerProduct) {
      ranked_.push({0, SlotId::ZeroRows, true});
    }
  }

  std::optional<Match> next() {
    for (;;) {
      while (position_ < rows_.size()) {
        const ItemPointerData row = rows_[position_++];
        if (options_.filter == nullptr || options_.filter->contains(row)) {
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

  void note_dead_row() { ++dead_rows_; }
  bool gave_up() const { return gave_up_; }

 private:
  size_t least_width() const {
    const size_t nodes = std::max(taken_ + 1, options_.expected_rows);
    return nodes * (options_.filter != nullptr ? filtered_width_per_node : width_per_node);
  }

  // The nodes that a filter rejects are explored too, and count towards tendril.ef_search.
  size_t width() const {
    const size_t live_rows = rows_returned_ - dead_rows_;
    size_t wanted =
        std::min(ef_search() * (rows_returned_ + 1) / (live_rows + 1), ef_search() * most_widening);
    if (options_.filter != nullptr) {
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
    bool worth_walking =
        (options_.filter == nullptr || taken_ > 0 || walk_->widen(least_width(), most_visits_)) &&
        walk_->widen(width(), most_visits_);
    for (;; check_interrupts()) {
      // Links need not reach every node, so a walk that runs dry is completed by a sweep too.
      if (!swept_ && (!worth_walking || walk_->exhausted())) {
        gave_up_ = !options_.may_sweep;
        if (gave_up_) {
          return std::nullopt;
        }
        walk_->sweep();
        swept_ = true;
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
  std::vector<float> query_;
  SearchOptions options_;
  std::optional<OwnedCode> code_;
  std::optional<Walk> walk_;
  size_t most_visits_ = 0;
  bool swept_ = false;
  bool gave_up_ = false;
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
  SearchOptions bounded = options;
  bounded.expected_rows = std::min<size_t>(options.expected_rows, UINT32_MAX);
  state_ = std::make_unique<State>(index, query, bounded);
}

Search::~Search() = default;

std::optional<Match> Search::next() { return state_->next(); }

void Search::note_dead_row() { state_->note_dead_row(); }

bool Search::gave_up() const { return state_->gave_up(); }

}  // namespace tendril::hnsw
