// Finding entities through a point index.
#pragma once

#include "executor/operator.h"

namespace tendril::executor {

OperatorPtr make_place_seek(const plan::Seek& seek, const Wiring& wiring);

}  // namespace tendril::executor
