// The part of verification that looks at each store page by itself.
#pragma once

#include "storage/record_store.h"
#include "storage/verify.h"

namespace tendril::storage {

void verify_pages(const RecordStore& store, const Report& report);

}  // namespace tendril::storage
