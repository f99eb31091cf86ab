// The shortest simple path that differs enough from some others: the core of FindKSPD (Liu, Jin,
// Yang and Zhou, "Finding Top-k Shortest Paths with Diversity").
//
// In a city, millions of shorter paths come before it, so they cannot be listed. Under a limit on
// the length, each overlap has a cap. A label holds a partial path's length and overlaps. It is
// pruned if another dominates it, or if no completion can keep within the limit and the caps. The
// limit rises until a path is found.
//
// A longer path may share more, so a dominated label can still lead to the answer. Those few paths
// are then listed depth first, with the labels as exact bounds.
#pragma once

#include "solvers/alternatives/simple_paths.hpp"

namespace byway {

constexpr size_t kMaxOthers = 16;

// The caller knows that it is at least `least` long. Nothing if it would be over `longest`.
std::optional<Path> shortest_dissimilar(SimplePaths& paths, Span<Path> others, Distance least,
                                        Distance longest);

}  // namespace byway
