// What a value from outside must satisfy before the rest of the code may rely on its shape.
#pragma once

#include "value/value.h"

namespace tendril {

// A sentence on what is wrong with an entity, a path, a temporal value or a point, or else null.
// Values nested within it are taken to be sound.
const char* find_flaw(const Value& value);

}  // namespace tendril
