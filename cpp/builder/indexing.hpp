// Adds every index to an assembled graph.
#pragma once

#include <optional>

#include "builder/progress.hpp"
#include "partition/partition_index.hpp"

namespace byway {

struct IndexOptions {
  bool has_restricted = true;
  bool has_hub_labels = false;
  bool is_compact = false;  // every hierarchy is left to be customized on demand
  std::optional<double> degree_limit;
  std::optional<uint32_t> top;
  std::optional<PartitionOptions> partition;
  unsigned threads = 0;
  bool is_quiet = false;
  Note note = [](const std::string&) {};
};

// Replaces the sections `index.*`.
void add_indexes(Sections& sections, const IndexOptions& options);

}  // namespace byway
