// Gives a top-level SELECT * over cypher('literal') one column for each that the query returns.
#pragma once

namespace tendril::extension {

void install_short_form();

}  // namespace tendril::extension
