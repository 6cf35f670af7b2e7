// The sequence from which a table of a graph draws its ids.
#pragma once

#include <cstdint>
#include <optional>

#include "pg/postgres.h"

namespace tendril::access {

// Makes sure that the sequence, if there is one, never hands out `id`.
void keep_sequence_ahead(Oid sequence, int64_t id);

// Draws `count` consecutive ids for the price of a few, and returns the first. Nothing if they must
// be drawn singly: they are few, another transaction uses the sequence, or its owner has altered
// it.
std::optional<int64_t> draw_id_range(Oid sequence, int64_t count);

}  // namespace tendril::access
