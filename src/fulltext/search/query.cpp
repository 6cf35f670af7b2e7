#include "fulltext/search/query.h"

#include <algorithm>
#include <optional>

#include "fulltext/search/keys.h"
#include "value/interrupts.h"
#include "value/number_text.h"
#include "value/utf8.h"

namespace tendril::fulltext {
namespace {

using Need = Clause::Need;

// Parentheses that nest deeper no longer group.
constexpr size_t deepest_group = 100;
constexpr double most_edits = 2;
constexpr double largest_modifier = 1000;  // so that boosts stay finite through every level

bool is_among(char letter, std::string_view letters) {
  return letters.find(letter) != std::string_view::npos;
}

bool is_blank(char letter) { return is_among(letter, " \t\n\r\f\v"); }
bool is_wildcard(char letter) { return letter == any_characters || letter == one_character; }

class QueryParser {
 public:
  // With `english`, plain words are looked for among its stems.
  QueryParser(const TextQuery& query, std::span<const std::string> fields, const Analyzer& analyzer,
              const Analyzer* english)
      : rest_(query.text),
        is_prose_(query.dialect == TextQuery::Dialect::Prose),
        fields_(fields),
        analyzer_(analyzer),
        english_(english) {}

  // Zero if there is no such field.
  uint64_t field_named(std::string_view name) const {
    const auto found = std::find(fields_.begin(), fields_.end(), name);
    return found != fields_.end() ? uint64_t{1} << (found - fields_.begin()) : 0;
  }

  // Up to the end of the text, or past the parenthesis that closes the group.
  Clause group(uint64_t fields, size_t depth) {
    check_depth();
    Clause group;
    bool after_and = false;
    Need need = Need::Optional;
    size_t ignored_groups = 0;
    while (skip_blanks()) {
      if (depth == deepest_group && take('(')) {
        ++ignored_groups;
      } else if (take(')')) {
        if (depth > 0 && ignored_groups-- == 0) break;
      } else if (take_operator("AND") || take_operator("&&")) {
        after_and = true;
      } else if (take_operator("OR") || take_operator("||")) {
        after_and = false;
      } else if (take_operator("NOT") || take_sign('-') || take_sign('!')) {
        need = Need::Excluded;
      } else if (take_sign('+')) {
        need = Need::Required;
      } else {
        if (after_and && !group.clauses.empty()) require(group.clauses.back().need);
        if (std::exchange(after_and, false)) require(need);
        if (std::optional<Clause> found = clause(fields, depth)) {
          group.clauses.emplace_back(std::move(*found)).need = need;
        }
        need = Need::Optional;
      }
    }
    return group;
  }

 private:
  static void require(Need& need) {
    if (need == Need::Optional) need = Need::Required;
  }

  // False at the end of the text.
  bool skip_blanks() {
    check_interrupts();
    while (!rest_.empty() && is_blank(rest_[0])) rest_.remove_prefix(1);
    return !rest_.empty();
  }

  bool take(char letter) {
    if (!rest_.starts_with(letter)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  bool take_operator(std::string_view word) {
    if (!rest_.starts_with(word)) return false;
    const std::string_view after = rest_.substr(word.size());
    if (!after.empty() && !is_blank(after[0]) && !is_among(after[0], "()\"")) return false;
    rest_ = after;
    return true;
  }

  // A dash between blanks, or a row of them, is punctuation.
  bool take_sign(char sign) {
    return rest_.size() > 1 && !is_blank(rest_[1]) && !is_among(rest_[1], "+-!)") && take(sign);
  }

  std::optional<double> take_number() {
    const size_t size = std::min(rest_.find_first_not_of("0123456789."), rest_.size());
    const std::optional<double> number = parse_float(rest_.substr(0, size));
    if (!number) return std::nullopt;
    rest_.remove_prefix(size);
    return std::min(*number, largest_modifier);
  }

  // Text up to one of `ends`, without its escapes. An unescaped one of `wildcards` is marked.
  std::string take_until(std::string_view ends, std::string_view wildcards = "") {
    std::string text;
    while (!rest_.empty() && !is_among(rest_[0], ends)) {
      check_interrupts();
      const bool is_escaped = rest_.size() > 1 && take('\\');
      const bool is_marked = !is_escaped && is_among(rest_[0], wildcards);
      text += !is_marked ? rest_[0] : rest_[0] == '*' ? any_characters : one_character;
      rest_.remove_prefix(1);
    }
    return text;
  }

  // Narrows `fields` if the clause begins with the name of one.
  void take_field(uint64_t& fields) {
    const std::string_view before = rest_;
    const std::string name = take_until(" \t\n\r\f\v()\"^~:");
    if (!name.empty() && take(':') && (!is_prose_ || field_named(name) != 0) && skip_blanks()) {
      if (name != "*") fields = field_named(name);
    } else {
      rest_ = before;
    }
  }

  // Nothing if it has no terms. Takes at least one character.
  std::optional<Clause> clause(uint64_t fields, size_t depth) {
    if (take('^') || take('~')) return std::nullopt;
    take_field(fields);
    std::optional<Clause> found;
    if (depth < deepest_group && take('(')) {
      found = group(fields, depth + 1);
      if (found->clauses.empty()) found.reset();
    } else if (take('"')) {
      const std::string_view after_quote = rest_;
      const std::string text = take_until("\"");
      if (take('"')) {
        found = phrase(fields, text, take('~') ? take_number().value_or(0) : 0);
      } else {
        rest_ = after_quote;
      }
    } else {
      found = word(fields);
    }
    const double boost = take('^') ? take_number().value_or(1) : 1;
    if (found) found->boost = boost;
    return found;
  }

  static Array<Clause::Term> terms_of(std::string_view text, const Analyzer& analyzer) {
    Array<Clause::Term> terms;
    analyzer.analyze(text, [&](const std::string& term, size_t position) {
      terms.push_back({term, position});
    });
    return terms;
  }

  std::optional<Clause> phrase(uint64_t fields, std::string_view text, double slop) const {
    Array<Clause::Term> terms = terms_of(text, analyzer_);
    if (terms.empty()) return std::nullopt;
    const Clause::Kind kind = terms.size() == 1 ? Clause::Kind::Term : Clause::Kind::Phrase;
    return Clause{kind, fields, std::move(terms), static_cast<size_t>(slop)};
  }

  std::optional<Clause> word(uint64_t fields) {
    // In prose, a star before a word is for emphasis or starts an item of a list.
    const std::string_view wildcards = !is_prose_ ? "*?" : rest_.starts_with('*') ? "" : "*";
    const std::string text = take_until(" \t\n\r\f\v()\"^~", wildcards);
    const bool is_fuzzy = take('~');
    const double edits = is_fuzzy ? take_number().value_or(most_edits) : 0;
    if (std::any_of(text.begin(), text.end(), is_wildcard)) return pattern(fields, text);
    if (is_fuzzy) return fuzzy(fields, text, edits);

    Clause any;
    const Clause::Kind kind = english_ != nullptr ? Clause::Kind::Stem : Clause::Kind::Term;
    for (Clause::Term& term : terms_of(text, english_ != nullptr ? *english_ : analyzer_)) {
      any.clauses.push_back({kind, fields, {std::move(term)}});
    }
    if (any.clauses.size() > 1) return any;
    return any.clauses.empty() ? std::nullopt : std::optional(std::move(any.clauses[0]));
  }

  Clause pattern(uint64_t fields, std::string_view text) const {
    std::string normal;
    for (auto start = text.begin(); start != text.end();) {
      const auto wildcard = std::find_if(start, text.end(), is_wildcard);
      normal += analyzer_.normalize({start, wildcard});
      start = std::find_if_not(wildcard, text.end(), is_wildcard);
      normal.append(wildcard, start);
    }
    Clause found{Clause::Kind::Pattern, fields, {{normal}}};
    // The index holds stems, which may be shorter than the prefix: "running*" must find "running".
    const std::string_view prefix = text.substr(0, text.size() - 1);
    if (text.ends_with(any_characters) && std::none_of(prefix.begin(), prefix.end(), is_wildcard)) {
      if (std::string stem = analyzer_.term_of(prefix); !stem.empty()) {
        found.terms.push_back({std::move(stem)});
      }
    }
    return found;
  }

  std::optional<Clause> fuzzy(uint64_t fields, std::string_view text, double edits) const {
    std::string term = analyzer_.term_of(text);
    if (term.empty()) term = analyzer_.normalize(text);
    if (term.empty()) return std::nullopt;
    // A fraction is the share of the characters that must stay.
    if (edits > 0 && edits < 1) edits = (1 - edits) * static_cast<double>(utf8::length(term));
    const auto distance = static_cast<size_t>(std::min(edits, most_edits));
    return Clause{Clause::Kind::Fuzzy, fields, {{std::move(term)}}, distance};
  }

  std::string_view rest_;
  bool is_prose_;
  std::span<const std::string> fields_;
  const Analyzer& analyzer_;
  const Analyzer* english_;
};

}  // namespace

Clause parse_query(const TextQuery& query, std::span<const std::string> fields,
                   const Analyzer& analyzer) {
  const auto parse = [&](const Analyzer* english) {
    QueryParser parser(query, fields, analyzer, english);
    const uint64_t all = UINT64_MAX >> (max_fields - fields.size());
    return parser.group(query.key.empty() ? all : parser.field_named(query.key), 0);
  };
  if (query.dialect == TextQuery::Dialect::Prose && analyzer.english() != nullptr) {
    // A text of nothing but stop words can still be looked for as it is written.
    if (Clause stemmed = parse(analyzer.english()); !stemmed.clauses.empty()) return stemmed;
  }
  return parse(nullptr);
}

}  // namespace tendril::fulltext
