#include "value/unicode.h"

#include <unicode/bytestream.h>
#include <unicode/casemap.h>
#include <unicode/normalizer2.h>
#include <unicode/uchar.h>

#include <exception>

#include "value/faults.h"
#include "value/spelling.h"
#include "value/text_buffer.h"

namespace tendril::unicode {
namespace {

void check(UErrorCode status) {
  if (status == U_MEMORY_ALLOCATION_ERROR) throw std::bad_alloc();
  if (U_FAILURE(status) != 0) {
    throw Error(faults::internal, "could not convert a string").with_detail(u_errorName(status));
  }
}

// Collects ICU's output. An exception must not unwind through ICU, so it is kept until the end.
class Sink : public icu::ByteSink {
 public:
  void Append(const char* bytes, int32_t size) override {
    if (failure_) return;
    try {
      text_ << std::string_view(bytes, static_cast<size_t>(size));
    } catch (...) {
      failure_ = std::current_exception();
    }
  }

  Value finish(UErrorCode status) const {
    if (failure_) std::rethrow_exception(failure_);
    check(status);
    return text_.to_value();
  }

 private:
  TextBuffer text_;
  std::exception_ptr failure_;
};

const icu::Normalizer2& normalizer(std::string_view form) {
  const std::string name = ascii_lowercase(form);
  if (name != "nfc" && name != "nfd" && name != "nfkc" && name != "nfkd") {
    throw Error(faults::invalid_argument, "normal form " + in_quotes(form) + " is not recognized")
        .with_hint("The forms are NFC, NFD, NFKC and NFKD.");
  }
  UErrorCode status = U_ZERO_ERROR;
  const icu::Normalizer2* found = icu::Normalizer2::getInstance(
      nullptr, name.starts_with("nfk") ? "nfkc" : "nfc",
      name.ends_with('c') ? UNORM2_COMPOSE : UNORM2_DECOMPOSE, status);
  check(status);
  return *found;
}

}  // namespace

Value to_upper(std::string_view text) {
  Sink sink;
  UErrorCode status = U_ZERO_ERROR;
  icu::CaseMap::utf8ToUpper("", 0, text, sink, nullptr, status);
  return sink.finish(status);
}

Value to_lower(std::string_view text) {
  Sink sink;
  UErrorCode status = U_ZERO_ERROR;
  icu::CaseMap::utf8ToLower("", 0, text, sink, nullptr, status);
  return sink.finish(status);
}

Value normalize(std::string_view text, std::string_view form) {
  Sink sink;
  UErrorCode status = U_ZERO_ERROR;
  normalizer(form).normalizeUTF8(0, text, sink, nullptr, status);
  return sink.finish(status);
}

bool is_normalized(std::string_view text, std::string_view form) {
  UErrorCode status = U_ZERO_ERROR;
  const bool result = normalizer(form).isNormalizedUTF8(text, status) != 0;
  check(status);
  return result;
}

bool is_whitespace(char32_t code_point) {
  return u_isWhitespace(static_cast<UChar32>(code_point)) != 0;
}

}  // namespace tendril::unicode
