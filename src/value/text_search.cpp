#include "value/text_search.h"

#include <re2/re2.h>

#include <algorithm>
#include <cstring>
#include <memory>
#include <vector>

#include "value/faults.h"

namespace tendril {
namespace {

constexpr Fault invalid_pattern{"SemanticError", "InvalidRegularExpression", "2201B"};

std::unique_ptr<RE2> compile(std::string_view pattern) {
  RE2::Options options;
  options.set_log_errors(false);
  options.set_never_capture(true);
  options.set_max_mem(2 << 20);
  auto compiled = std::make_unique<RE2>(re2::StringPiece(pattern.data(), pattern.size()), options);
  if (compiled->ok()) return compiled;
  const std::string& reason = compiled->error();
  const bool unsupported = compiled->error_code() == RE2::ErrorBadPerlOp ||
                           compiled->error_code() == RE2::ErrorBadEscape;
  throw Error(invalid_pattern, "invalid regular expression " + in_quotes(pattern))
      .with_detail("Reason: " + reason.substr(0, reason.find(':')) + ".")
      .with_hint(unsupported ? "Look-around and back-references are not supported." : "");
}

// Keeps the latest few, the most recently used first.
const RE2& compiled_pattern(std::string_view pattern) {
  constexpr size_t capacity = 16;
  static std::vector<std::pair<std::string, std::unique_ptr<RE2>>> cache;
  auto found = std::find_if(cache.begin(), cache.end(),
                            [&](const auto& entry) { return entry.first == pattern; });
  if (found == cache.end()) {
    std::unique_ptr<RE2> compiled = compile(pattern);
    if (cache.size() == capacity) cache.pop_back();
    found = cache.emplace(cache.end(), pattern, std::move(compiled));
  }
  std::rotate(cache.begin(), found, found + 1);
  return *cache.front().second;
}

}  // namespace

size_t find_text(std::string_view text, std::string_view part, size_t from) {
  const void* found = memmem(text.data() + from, text.size() - from, part.data(), part.size());
  if (found == nullptr) return std::string_view::npos;
  return static_cast<size_t>(static_cast<const char*>(found) - text.data());
}

bool matches_pattern(std::string_view text, std::string_view pattern) {
  return RE2::FullMatch(re2::StringPiece(text.data(), text.size()), compiled_pattern(pattern));
}

}  // namespace tendril
