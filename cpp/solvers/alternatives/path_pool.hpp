// Paths, kept so that a new one can be compared with all of them at once.
//
// Each is cut at its turning point. The first halves form a tree from the start and the second
// halves one from the end, so that what many paths share is stored once and compared once.
#pragma once

#include <unordered_map>

#include "solvers/alternatives/simple_paths.hpp"
#include "solvers/alternatives/wanted.hpp"

namespace byway {

class PathPool {
 public:
  PathPool(const SimplePaths& paths, const Wanted& wanted)
      : paths_(paths), wanted_(wanted), in_path_(paths.trip.hop_count()) {}

  size_t size() const { return entries_.size(); }
  size_t bytes() const { return twigs_.capacity() * 40; }
  Distance length(size_t index) const { return entries_[index].length; }

  void add(const Path& path);
  Path get(size_t index) const;

  // With each path of the pool, in order.
  std::vector<double> similarities(const Path& path);

 private:
  struct Twig {
    uint32_t parent;
    HopId hop, segment;
    Distance weight;
  };
  struct Entry {
    std::array<uint32_t, 2> tips;
    Distance length, roads;
  };

  uint32_t grow(uint32_t twig, HopId hop);

  const SimplePaths& paths_;
  const Wanted& wanted_;
  std::vector<Twig> twigs_ = {{}};  // both trees; 0 is their root
  std::unordered_map<uint64_t, uint32_t> children_;
  std::vector<Entry> entries_;
  Lease<Marks> in_path_;
  std::vector<Distance> shared_;  // up to each twig
};

}  // namespace byway
