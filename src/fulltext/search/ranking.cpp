// Scores every match from the keys alone, a term at a time, and visits only the best rows.
#include "fulltext/search/ranking.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "fulltext/search/phrase.h"
#include "fulltext/search/scores.h"
#include "value/interrupts.h"

namespace tendril::fulltext {
namespace {

constexpr size_t most_similar_terms = 50;

// Where the scores of a clause go.
struct Tally {
  Scores& scores;
  const Scores* among;  // if not null, no other row is wanted
  double boost;

  bool wants(RowNumber row) const { return among == nullptr || among->find(row) != nullptr; }
  void add(std::span<const RowNumber> rows, double score) const {
    check_interrupts();
    for (const RowNumber row : rows) {
      if (wants(row)) scores.add(row, boost * score);
    }
  }
};

bool reads_rows(const Clause& clause) {
  return clause.kind == Clause::Kind::Phrase ||
         std::any_of(clause.clauses.begin(), clause.clauses.end(), reads_rows);
}

class Scorer {
 public:
  Scorer(Corpus& corpus, const Settings& settings, const Analyzer& analyzer)
      : corpus_(corpus), keys_(corpus.keys()), settings_(settings), analyzer_(analyzer) {}

  void add(const Clause& clause, Tally tally) {
    check_depth();
    check_interrupts();
    tally.boost *= clause.boost;
    if (clause.kind == Clause::Kind::Group) return add_group(clause.clauses, tally);
    for (uint64_t fields = clause.fields; fields != 0; fields &= fields - 1) {
      const auto field = static_cast<uint8_t>(std::countr_zero(fields));
      if (clause.kind == Clause::Kind::Term) {
        add_term(field, clause, tally);
      } else if (clause.kind == Clause::Kind::Stem) {
        add_term(english_field(field), clause, tally);
      } else if (clause.kind == Clause::Kind::Phrase) {
        add_phrase(field, clause, tally);
      } else if (clause.kind == Clause::Kind::Pattern) {
        add_pattern(field, clause, tally);
      } else {
        add_fuzzy(field, clause, tally);
      }
    }
  }

 private:
  const FieldSize& size_of(uint8_t field) {
    if (!sizes_[field]) sizes_[field] = corpus_.size_of(field);
    return *sizes_[field];
  }

  // The field's size was read at another moment, and so may be the smaller.
  double rarity(uint8_t field, size_t rows) {
    const auto holders = static_cast<double>(rows);
    return std::log(1 + (std::max(size_of(field).rows - holders, 0.0) + 0.5) / (holders + 0.5));
  }

  double saturation(uint8_t field, double count, uint32_t length) {
    const FieldSize& size = size_of(field);
    const double relative_length = size.terms > 0 ? length * size.rows / size.terms : 1;
    return count / (count + settings_.k1 * (1 - settings_.b + settings_.b * relative_length));
  }

  void add_postings(uint8_t field, const Postings& postings, size_t holders, const Tally& tally) {
    if (postings.rows.empty()) return;
    if (tally.among == nullptr) tally.scores.reserve(postings.rows.size());
    const double weight = rarity(field, holders);
    size_t start = 0;
    for (const Postings::Run& run : postings.runs) {
      tally.add(std::span(postings.rows).subspan(start, run.end - start),
                weight * saturation(field, run.count, run.length));
      start = run.end;
    }
  }

  void add_term(uint8_t field, const Clause& clause, const Tally& tally) {
    const Postings postings = read_postings(keys_, field, clause.terms[0].text);
    add_postings(field, postings, postings.rows.size(), tally);
  }

  void add_phrase(uint8_t field, const Clause& phrase, const Tally& tally) {
    std::optional<Scores> candidates;
    double weight = 0;
    for (const Clause::Term& term : phrase.terms) {
      const Postings postings = read_postings(keys_, field, term.text);
      Scores narrowed;
      Tally{narrowed, candidates ? &*candidates : tally.among, 0}.add(postings.rows, 0);
      if (narrowed.hits().empty()) return;
      candidates = std::move(narrowed);
      weight += rarity(field, postings.rows.size());
    }
    for (const Scores::Hit& candidate : candidates->hits()) {
      check_interrupts();
      const std::optional<int64_t> id = corpus_.id_of(candidate.row);
      if (!id) continue;
      const auto [matches, length] = count_phrase(phrase, corpus_.property(*id, field), analyzer_);
      if (matches == 0) continue;
      tally.add({&candidate.row, 1}, weight * saturation(field, matches, coarse_length(length)));
    }
  }

  void add_pattern(uint8_t field, const Clause& clause, const Tally& tally) {
    Scores found;
    const Tally once{found, tally.among, 0};
    for (const Clause::Term& pattern : clause.terms) {
      match_pattern(keys_, field, pattern.text, [&](auto rows) { once.add(rows, 0); });
    }
    for (const Scores::Hit& hit : found.hits()) tally.add({&hit.row, 1}, 1);
  }

  // All count as common as the commonest, or a misspelling would outrank the word for being rare.
  void add_fuzzy(uint8_t field, const Clause& clause, const Tally& tally) {
    std::vector<std::pair<Postings, double>> terms;
    size_t holders = 0;
    for (const auto& term : similar_terms(keys_, field, clause.terms[0].text, clause.distance)) {
      Postings postings = read_postings(keys_, field, term.text);
      if (postings.rows.empty()) continue;
      holders = std::max(holders, postings.rows.size());
      terms.emplace_back(std::move(postings), term.likeness);
      if (terms.size() == most_similar_terms) break;
    }
    for (const auto& [postings, likeness] : terms) {
      add_postings(field, postings, holders, {tally.scores, tally.among, tally.boost * likeness});
    }
  }

  void add_each(std::span<const Clause> clauses, Clause::Need need, const Tally& tally) {
    for (const Clause& clause : clauses) {
      if (clause.need == need) add(clause, tally);
    }
  }

  // Nothing if no clause is required. Phrases come last, when the fewest rows are left to read.
  std::optional<Scores> match_required(std::span<const Clause> clauses, const Scores* among) {
    std::optional<Scores> matches;
    for (const bool phrases : {false, true}) {
      for (const Clause& clause : clauses) {
        if (clause.need != Clause::Need::Required || reads_rows(clause) != phrases) continue;
        Scores both;
        add(clause, {both, matches ? &*matches : among, 1});
        for (size_t i = 0; matches && i < both.hits().size(); ++i) {
          const RowNumber row = both.hits()[i].row;
          both.add(row, matches->find(row)->score);
        }
        if (both.hits().empty()) return both;
        matches = std::move(both);
      }
    }
    return matches;
  }

  void add_group(std::span<const Clause> clauses, const Tally& tally) {
    using enum Clause::Need;
    const auto is_optional = [](const Clause& clause) { return clause.need == Optional; };
    if (std::all_of(clauses.begin(), clauses.end(), is_optional)) {
      return add_each(clauses, Optional, tally);
    }
    std::optional<Scores> required = match_required(clauses, tally.among);
    const bool has_required = required.has_value();
    Scores matches = std::move(required).value_or(Scores());
    add_each(clauses, Optional, {matches, has_required ? &matches : tally.among, 1});
    Scores excluded;
    add_each(clauses, Excluded, {excluded, &matches, 1});
    for (const Scores::Hit& hit : matches.hits()) {
      if (excluded.find(hit.row) == nullptr) tally.add({&hit.row, 1}, hit.score);
    }
  }

  Corpus& corpus_;
  KeyCursor& keys_;
  const Settings& settings_;
  const Analyzer& analyzer_;
  std::array<std::optional<FieldSize>, 2 * max_fields> sizes_;
};

// Moves to the front, in order of place, the `count` best hits and those that tie with them.
std::span<Scores::Hit> select_best(std::span<Scores::Hit> hits, size_t count) {
  if (count < hits.size()) {
    Array<double> best;  // a heap with the least on top, which few hits beat
    for (const Scores::Hit& hit : hits) {
      if (best.size() == count) {
        if (hit.score <= best.front()) continue;
        std::pop_heap(best.begin(), best.end(), std::greater());
        best.pop_back();
      }
      check_interrupts();
      best.push_back(hit.score);
      std::push_heap(best.begin(), best.end(), std::greater());
    }
    const auto is_chosen = [&](const Scores::Hit& hit) { return hit.score >= best.front(); };
    hits = {hits.begin(), std::partition(hits.begin(), hits.end(), is_chosen)};
  }
  std::sort(hits.begin(), hits.end(), [](const Scores::Hit& a, const Scores::Hit& b) {
    check_interrupts();
    return a.row < b.row;
  });
  return hits;
}

}  // namespace

Array<ScoredEntity> rank(const Clause& clause, const TextQuery& query, Corpus& corpus,
                         const Settings& settings, const Analyzer& analyzer) {
  Scores scores;
  Scorer(corpus, settings, analyzer).add(clause, {scores, nullptr, 1});
  Array<Scores::Hit> hits = std::move(scores).take_hits();

  Array<ScoredEntity> found;
  std::span<Scores::Hit> rest = hits;
  for (size_t count = query.limit; found.size() < query.limit && !rest.empty(); count *= 4) {
    const std::span<const Scores::Hit> best = select_best(rest, count);
    rest = rest.subspan(best.size());
    for (const auto [row, score] : best) {
      check_interrupts();
      const std::optional<int64_t> id = corpus.id_of(row);
      if (id && (!query.accepts || query.accepts(*id))) found.push_back({*id, score});
    }
  }
  std::sort(found.begin(), found.end(), [](const ScoredEntity& a, const ScoredEntity& b) {
    check_interrupts();
    return a.score != b.score ? a.score > b.score : a.id < b.id;
  });
  while (found.size() > query.limit && found.back().score < found[query.limit - 1].score) {
    found.pop_back();
  }
  return found;
}

}  // namespace tendril::fulltext
