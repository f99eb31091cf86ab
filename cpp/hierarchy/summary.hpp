// What is worked out from the links of a hierarchy once they are final.
#pragma once

#include "hierarchy/hierarchy.hpp"
#include "search/budget.hpp"

namespace byway {

// Fills in the header's `longest`, and adds the table if the top has at most `most_in_table` ranks
// and its distances fit 32 bits.
void summarise(const Graph& graph, const Cost& cost, uint32_t most_in_table, const Budget& budget,
               Sections& sections, const std::string& prefix);

}  // namespace byway
