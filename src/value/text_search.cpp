// Cypher's regular expressions are Java's. RE2 runs those it can, in linear time. The rest, such
// as look-around and back-references, go to ICU, which backtracks but can be interrupted.
#include "value/text_search.h"

#include <re2/re2.h>
#include <unicode/regex.h>

#include <algorithm>
#include <cstring>
#include <exception>
#include <list>
#include <memory>

#include "value/faults.h"
#include "value/interrupts.h"

namespace tendril {
namespace {

constexpr Fault invalid_pattern{"SemanticError", "InvalidRegularExpression", "2201B"};

// An exception must not unwind through ICU, so it is kept until the match has stopped.
UBool keep_matching(const void* context, int32_t /*steps*/) {
  try {
    check_interrupts();
    return 1;
  } catch (...) {
    *static_cast<std::exception_ptr*>(const_cast<void*>(context)) = std::current_exception();
    return 0;
  }
}

class Pattern {
 public:
  explicit Pattern(std::string_view source) : source_(source), linear_(source_, linear_options()) {
    // RE2 would take the intersection of two classes, [a-z&&[^e]], for plain characters.
    if (!linear_.ok() || source.find("&&") != std::string_view::npos) compile_backtracking();
  }

  const std::string& source() const { return source_; }

  bool matches(std::string_view text) const {
    if (!backtracking_) return RE2::FullMatch(re2::StringPiece(text.data(), text.size()), linear_);
    UErrorCode status = U_ZERO_ERROR;
    const icu::LocalUTextPointer input(
        utext_openUTF8(nullptr, text.data(), static_cast<int64_t>(text.size()), &status));
    const std::unique_ptr<icu::RegexMatcher> matcher(backtracking_->matcher(status));
    if (U_FAILURE(status) != 0) throw std::bad_alloc();
    std::exception_ptr interruption;
    matcher->setMatchCallback(keep_matching, &interruption, status);
    const bool found = matcher->reset(input.getAlias()).matches(status) != 0;
    if (interruption) std::rethrow_exception(interruption);
    if (U_FAILURE(status) != 0) {
      throw Error(faults::limit_exceeded,
                  "regular expression " + in_quotes(source_) + " is too complex for this string")
          .with_detail(u_errorName(status));
    }
    return found;
  }

 private:
  static RE2::Options linear_options() {
    RE2::Options options;
    options.set_log_errors(false);
    options.set_never_capture(true);
    options.set_max_mem(2 << 20);
    return options;
  }

  void compile_backtracking() {
    constexpr size_t longest = 10'000;  // ICU cannot be interrupted while it compiles
    UErrorCode status = U_REGEX_PATTERN_TOO_BIG;
    if (source_.size() <= longest) {
      status = U_ZERO_ERROR;
      backtracking_.reset(
          icu::RegexPattern::compile(icu::UnicodeString::fromUTF8(source_), 0, status));
    }
    if (U_SUCCESS(status) != 0) return;
    const std::string reason = linear_.ok() ? u_errorName(status) : linear_.error();
    throw Error(invalid_pattern, "invalid regular expression " + in_quotes(source_))
        .with_detail("Reason: " + reason.substr(0, reason.find(':')) + ".");
  }

  std::string source_;
  RE2 linear_;
  std::unique_ptr<icu::RegexPattern> backtracking_;
};

// Keeps the latest few, the most recently used first.
const Pattern& compiled(std::string_view source) {
  constexpr size_t capacity = 16;
  constexpr size_t longest = size_t{1} << 20;  // compiling is outside the query's memory
  static std::list<Pattern> cache;
  const auto found = std::find_if(cache.begin(), cache.end(),
                                  [&](const Pattern& known) { return known.source() == source; });
  if (found != cache.end()) {
    cache.splice(cache.begin(), cache, found);
  } else if (source.size() > longest) {
    throw Error(faults::limit_exceeded, "regular expression is longer than 1 MB");
  } else {
    cache.emplace_front(source);
    if (cache.size() > capacity) cache.pop_back();
  }
  return cache.front();
}

}  // namespace

size_t find_text(std::string_view text, std::string_view part, size_t from) {
  const void* found = memmem(text.data() + from, text.size() - from, part.data(), part.size());
  if (found == nullptr) return std::string_view::npos;
  return static_cast<size_t>(static_cast<const char*>(found) - text.data());
}

bool matches_pattern(std::string_view text, std::string_view pattern) {
  return compiled(pattern).matches(text);
}

}  // namespace tendril
