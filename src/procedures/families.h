// The families of built-in procedures. Each has a file of its own and a line in registry.cpp.
#pragma once

#include <vector>

#include "procedures/procedure.h"

namespace tendril::procedures {

using Family = std::vector<Procedure>;

Family algorithm_procedures();
Family apoc_meta_procedures();
Family apoc_path_procedures();
Family apoc_write_procedures();
Family history_procedures();
Family signal_procedures();
Family survey_procedures();
Family index_procedures();
Family vector_procedures();
Family text_procedures();
Family hybrid_procedures();

}  // namespace tendril::procedures
