// The sizes of an index's fields. Writers keep no count, as they would all wait for the page that
// held it, so a search counts the rows in the index.
#pragma once

#include "fulltext/search/vocabulary.h"

#include "pg/postgres.h"

extern "C" {
#include <utils/relcache.h>
}

namespace tendril::fulltext {

// measure_field(), or for a large index what that gave a moment ago.
FieldSize recent_size(Relation index, KeyCursor& keys, uint8_t field);

}  // namespace tendril::fulltext
