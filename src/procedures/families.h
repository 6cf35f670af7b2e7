// The families of built-in procedures. Each has a file of its own and a line in registry.cpp.
#pragma once

#include <vector>

#include "procedures/procedure.h"

namespace tendril::procedures {

using Family = std::vector<Procedure>;

}  // namespace tendril::procedures
