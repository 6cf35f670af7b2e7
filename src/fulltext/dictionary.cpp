#include "fulltext/dictionary.h"

#include "value/faults.h"

#include "pg/guard.h"

extern "C" {
#include <catalog/pg_namespace.h>
#include <catalog/pg_ts_dict.h>
#include <tsearch/ts_cache.h>
#include <tsearch/ts_public.h>
#include <utils/syscache.h>
}

namespace tendril::fulltext {
namespace {

void stem(Oid dictionary, std::string& word) {
  // A list that ends with a null lexeme. Snowball gives one stem, or none for a stop word.
  auto* lexemes = reinterpret_cast<TSLexeme*>(pg::call([&] {
    TSDictionaryCacheEntry* entry = lookup_ts_dictionary_cache(dictionary);
    return FunctionCall4(&entry->lexize, PointerGetDatum(entry->dictData),
                         PointerGetDatum(word.data()), Int32GetDatum(word.size()), 0);
  }));
  if (lexemes == nullptr) return;
  word = lexemes->lexeme != nullptr ? lexemes->lexeme : "";
  if (lexemes->lexeme != nullptr) pfree(lexemes->lexeme);
  pfree(lexemes);
}

}  // namespace

Analyzer make_analyzer(const AnalyzerKind& kind) {
  if (kind.has(AnalyzerKind::adds_english)) {
    return {kind, nullptr, std::make_unique<Analyzer>(make_analyzer(analyzer_kind("english")))};
  }
  if (!kind.has(AnalyzerKind::stems)) return {kind, nullptr};
  const std::string name = std::string(kind.name) + "_stem";
  const Oid dictionary = pg::call([&] {
    return GetSysCacheOid2(TSDICTNAMENSP, Anum_pg_ts_dict_oid, CStringGetDatum(name.c_str()),
                           PG_CATALOG_NAMESPACE);
  });
  if (dictionary == InvalidOid) {
    throw Error(faults::undefined_object,
                "text search dictionary " + in_quotes(name) + " does not exist");
  }
  return {kind, [dictionary](std::string& word) { stem(dictionary, word); }};
}

}  // namespace tendril::fulltext
